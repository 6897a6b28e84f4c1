#include "client_icd/validate/life_cycle.h"

bool vkf_begin_continues_pass(const struct vkf_recording *recording, const VkCommandBufferBeginInfo *info)
{
    return recording->traits.secondary && info && info->pInheritanceInfo &&
           info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
}

static struct vkf_pass check_inheritance(struct vkf_check *check, const VkCommandBufferInheritanceInfo *info,
                                         uint32_t subpass_count)
{
    if (!info->renderPass) {
        const VkCommandBufferInheritanceRenderingInfo *rendering =
            VKF_FIND(info->pNext, COMMAND_BUFFER_INHERITANCE_RENDERING_INFO);
        if (!rendering)
            vkf_check_fail(check, "VUID-VkCommandBufferBeginInfo-flags-06002",
                           "continuing a pass takes a render pass or a VkCommandBufferInheritanceRenderingInfo");
        return (struct vkf_pass){.kind = VKF_RENDERING,
                                 .inherited = true,
                                 .subpass_count = 1,
                                 .view_mask = rendering ? rendering->viewMask : 0,
                                 .flags = rendering ? rendering->flags : 0};
    }

    if (!subpass_count)
        vkf_check_refuse(check, "VUID-VkCommandBufferBeginInfo-flags-06000", "renderPass names no render pass");
    else if (info->subpass >= subpass_count)
        vkf_check_fail(check, "VUID-VkCommandBufferBeginInfo-flags-06001", "there is no subpass %u in a pass of %u",
                       info->subpass, subpass_count);
    return (struct vkf_pass){.kind = VKF_RENDER_PASS,
                             .inherited = true,
                             .handle = info->renderPass,
                             .framebuffer = info->framebuffer,
                             .subpass = info->subpass,
                             .subpass_count = subpass_count};
}

bool vkf_check_begin(struct vkf_recording *recording, const VkCommandBufferBeginInfo *info, uint32_t subpass_count)
{
    struct vkf_check check = vkf_check_start(recording, "vkBeginCommandBuffer");
    struct vkf_pass pass = {0};

    if (recording->phase == VKF_PHASE_RECORDING)
        vkf_check_fail(&check, "commandBuffer-00049", "the command buffer is already recording");
    vkf_check_not_pending(&check, recording, "commandBuffer-00049");
    if (recording->phase != VKF_PHASE_INITIAL && !recording->traits.resettable)
        vkf_check_fail(&check, "commandBuffer-00050",
                       "reset the pool first, or create it with VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT");
    if (!info)
        vkf_check_refuse(&check, "pBeginInfo-parameter", "pBeginInfo is null");
    else if (recording->traits.secondary && !info->pInheritanceInfo)
        vkf_check_refuse(&check, "commandBuffer-00051", "a secondary command buffer needs pInheritanceInfo");
    else if (vkf_begin_continues_pass(recording, info))
        pass = check_inheritance(&check, info->pInheritanceInfo, subpass_count);

    if (!info || !vkf_check_allows(&check)) {
        if (recording->phase == VKF_PHASE_RECORDING)
            vkf_recording_fail(recording, VK_ERROR_VALIDATION_FAILED_EXT);
        return false;
    }
    vkf_recording_reset(recording);
    recording->phase = VKF_PHASE_RECORDING;
    recording->usage = info->flags;
    recording->stamp = vkf_new_stamp();
    recording->inheritance = recording->open.pass = pass;
    if (recording->traits.secondary && info->pInheritanceInfo)
        recording->query_terms = (struct vkf_query_terms){.occlusion = info->pInheritanceInfo->occlusionQueryEnable,
                                                          .flags = info->pInheritanceInfo->queryFlags,
                                                          .statistics = info->pInheritanceInfo->pipelineStatistics};
    recording->open.scope = recording->open.last_scope = pass.kind != VKF_NO_PASS;
    vkf_recording_refresh(recording);
    return true;
}

/* Why something that the recording refers to has made it invalid, or NULL. */
static const char *broken_reference(const struct vkf_recording *recording)
{
    const struct vkf_validator *validator = recording->traits.validator;

    vkf_array_for_each (const struct vkf_executed, executed, &recording->secondaries) {
        const struct vkf_recording *secondary = validator->find(executed->id);
        if (!secondary)
            return "a secondary command buffer that it executes was freed";
        if (secondary->stamp != executed->stamp || secondary->phase != VKF_PHASE_EXECUTABLE)
            return "a secondary command buffer that it executes was reset or recorded again";
        if (!vkf_recording_is_simultaneous(secondary) && secondary->owner != executed->owner)
            return "a secondary command buffer without simultaneous use went into another primary since";
        if (secondary->spent && !vkf_recording_is_taken(secondary))
            return "a secondary command buffer that it executes has had its one submission";
    }
    return validator->names_destroyed_object(recording) ? "an object that it uses was destroyed" : NULL;
}

static void check_nothing_is_open(struct vkf_check *check, const struct vkf_recording *recording)
{
    const struct vkf_open_scopes *open = &recording->open;
    bool secondary = recording->traits.secondary;

    if (!secondary && open->pass.kind)
        vkf_check_fail(check, "commandBuffer-00060", "a render pass instance is still active");
    if (recording->queries.count)
        vkf_check_fail(check, "commandBuffer-00061", "a query is still active");
    if (open->conditional)
        vkf_check_fail(check, "None-01978", "conditional rendering is still active");
    if (open->video_coding)
        vkf_check_fail(check, "None-06991", "a video coding scope is still active");
    if (secondary && open->labels)
        vkf_check_fail(check, "commandBuffer-01815", "a secondary command buffer must end the labels that it begins");
    if (secondary && open->markers)
        vkf_check_fail(check, "commandBuffer-00062", "a secondary command buffer must end the markers that it begins");
}

VkResult vkf_check_end(struct vkf_recording *recording)
{
    struct vkf_check check = vkf_check_start(recording, "vkEndCommandBuffer");

    if (recording->phase != VKF_PHASE_RECORDING) {
        vkf_check_refuse(&check, "commandBuffer-00059", "the command buffer is not recording");
        vkf_check_conclude(&check, recording);
        return VK_ERROR_VALIDATION_FAILED_EXT;
    }
    const char *cause = broken_reference(recording);
    if (cause)
        vkf_check_refuse(&check, "commandBuffer-00059", "the command buffer became invalid: %s", cause);
    check_nothing_is_open(&check, recording);
    vkf_check_conclude(&check, recording);
    return recording->error;
}

void vkf_recording_end(struct vkf_recording *recording, VkResult result)
{
    recording->phase = result == VK_SUCCESS ? VKF_PHASE_EXECUTABLE : VKF_PHASE_FAILED;
    recording->open = (struct vkf_open_scopes){0};
    recording->queries.count = 0;
    vkf_recording_refresh(recording);
}

bool vkf_check_reset(const struct vkf_recording *recording)
{
    struct vkf_check check = vkf_check_start(recording, "vkResetCommandBuffer");

    vkf_check_not_pending(&check, recording, "commandBuffer-00045");
    if (!recording->traits.resettable)
        vkf_check_fail(&check, "commandBuffer-00046", "the pool lacks VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT");
    return vkf_check_allows(&check);
}

void vkf_check_not_pending(struct vkf_check *check, const struct vkf_recording *recording, const char *rule)
{
    if (recording->traits.validator->is_pending(recording))
        vkf_check_fail(check, rule, "command buffer %p is pending; wait for its submission first",
                       recording->traits.subject);
}

void vkf_check_executable(struct vkf_check *check, const struct vkf_recording *recording, const char *rule)
{
    static const char *const phases[] = {[VKF_PHASE_INITIAL] = "has not been recorded",
                                         [VKF_PHASE_RECORDING] = "has not been ended",
                                         [VKF_PHASE_FAILED] = "is invalid: its recording failed, so reset it"};
    const void *subject = recording->traits.subject;

    if (recording->phase != VKF_PHASE_EXECUTABLE) {
        vkf_check_refuse(check, rule, "command buffer %p %s", subject, phases[recording->phase]);
        return;
    }
    const char *cause = broken_reference(recording);
    if (!cause && recording->spent && !vkf_recording_is_taken(recording))
        cause = "it was recorded for one submission, and has had it";
    if (cause)
        vkf_check_fail(check, rule, "command buffer %p is invalid: %s", subject, cause);
}

bool vkf_recording_is_taken(const struct vkf_recording *recording)
{
    return !vkf_recording_is_simultaneous(recording) && recording->traits.validator->is_pending(recording);
}

bool vkf_recording_is_repeated(struct vkf_recording *recording, uint64_t call)
{
    bool seen = atomic_load_explicit(&recording->seen, memory_order_relaxed) == call;

    atomic_store_explicit(&recording->seen, call, memory_order_relaxed);
    return seen && !vkf_recording_is_simultaneous(recording);
}

void vkf_recording_submitted(struct vkf_recording *recording)
{
    if (recording->usage & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT)
        atomic_store_explicit(&recording->spent, true, memory_order_relaxed);
}
