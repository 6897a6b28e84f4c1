#include "client_icd/validate/submit.h"

#include "client_icd/validate/life_cycle.h"

const struct vkf_submit_rules vkf_submit_rules = {
    .function = "vkQueueSubmit",
    .array = "VUID-VkSubmitInfo-pCommandBuffers-parameter",
    .handle = "VUID-VkSubmitInfo-pCommandBuffers-parameter",
    .level = "VUID-VkSubmitInfo-pCommandBuffers-00075",
    .family = "VUID-vkQueueSubmit-pCommandBuffers-00074",
    .executable = "VUID-vkQueueSubmit-pCommandBuffers-00070",
    .pending = "VUID-vkQueueSubmit-pCommandBuffers-00071",
    .secondary_executable = "VUID-vkQueueSubmit-pCommandBuffers-00072",
    .secondary_pending = "VUID-vkQueueSubmit-pCommandBuffers-00073",
    .unresumed = "VUID-VkSubmitInfo-pCommandBuffers-06014",
    .unsuspended = "VUID-VkSubmitInfo-pCommandBuffers-06193",
    .work_between = "VUID-VkSubmitInfo-pCommandBuffers-06015",
    .pass_between = "VUID-VkSubmitInfo-pCommandBuffers-06016",
};

const struct vkf_submit_rules vkf_submit2_rules = {
    .function = "vkQueueSubmit2",
    .array = "VUID-VkSubmitInfo2-pCommandBufferInfos-parameter",
    .handle = "VUID-VkCommandBufferSubmitInfo-commandBuffer-parameter",
    .level = "VUID-VkCommandBufferSubmitInfo-commandBuffer-03890",
    .family = "VUID-vkQueueSubmit2-commandBuffer-03878",
    .executable = "VUID-vkQueueSubmit2-commandBuffer-03874",
    .pending = "VUID-vkQueueSubmit2-commandBuffer-03875",
    .secondary_executable = "VUID-vkQueueSubmit2-commandBuffer-03876",
    .secondary_pending = "VUID-vkQueueSubmit2-commandBuffer-03877",
    .unresumed = "VUID-VkSubmitInfo2-commandBuffer-06010",
    .unsuspended = "VUID-VkSubmitInfo2-commandBuffer-06192",
    .work_between = "VUID-VkSubmitInfo2-commandBuffer-06011",
    .pass_between = "VUID-VkSubmitInfo2-commandBuffer-06012",
};

static void check_available(struct vkf_submit_check *submit, struct vkf_recording *recording,
                            const char *executable_rule, const char *pending_rule)
{
    vkf_check_executable(&submit->check, recording, executable_rule);
    if (vkf_recording_is_repeated(recording, submit->stamp) || vkf_recording_is_taken(recording))
        vkf_check_fail(&submit->check, pending_rule, "command buffer %p is already pending, and lacks simultaneous use",
                       recording->traits.subject);
}

void vkf_check_submitted(struct vkf_submit_check *submit, struct vkf_recording *recording)
{
    const struct vkf_submit_rules *rules = submit->rules;
    struct vkf_check *check = &submit->check;

    if (!recording) {
        vkf_check_refuse(check, rules->handle, "a handle is no command buffer of this device");
        return;
    }
    if (recording->traits.secondary)
        vkf_check_fail(check, rules->level, "command buffer %p is a secondary one", recording->traits.subject);
    if (recording->traits.family != submit->family)
        vkf_check_fail(check, rules->family, "command buffer %p is of queue family %u, not %u",
                       recording->traits.subject, recording->traits.family, submit->family);
    check_available(submit, recording, rules->executable, rules->pending);
    vkf_array_for_each (const struct vkf_executed, executed, &recording->secondaries) {
        struct vkf_recording *secondary = check->validator->find(executed->id);
        if (secondary)
            check_available(submit, secondary, rules->secondary_executable, rules->secondary_pending);
        else
            vkf_check_refuse(check, rules->secondary_executable, "a secondary command buffer was freed");
    }
    vkf_suspension_append(&submit->batch, recording->suspension);
}

void vkf_check_batch_end(struct vkf_submit_check *submit)
{
    const struct vkf_submit_rules *rules = submit->rules;
    struct vkf_check *check = &submit->check;

    if (submit->batch.suspends)
        vkf_check_fail(check, rules->unresumed, "a suspended render pass instance is not resumed in its batch");
    if (submit->batch.resumes)
        vkf_check_fail(check, rules->unsuspended, "a resumed render pass instance was not suspended in its batch");
    if (submit->batch.between & VKF_INTRUDING_WORK)
        vkf_check_fail(check, rules->work_between, "a command stands between a suspension and its resumption");
    if (submit->batch.between & VKF_INTRUDING_PASS)
        vkf_check_fail(check, rules->pass_between, "a render pass stands between a suspension and its resumption");
    submit->batch = (struct vkf_suspension){0};
}
