#include "client_icd/validate/recording.h"

#include <stdio.h>

static const struct {
    enum vkf_condition condition;
    const char *rule, *text;
} implicit_rules[] = {
    {VKF_NOT_RECORDING, "commandBuffer-recording", "the command buffer is not recording; begin it first"},
    {VKF_SECONDARY, "bufferlevel", "only a primary command buffer takes this command"},
    {VKF_INSIDE_PASS, "renderpass", "not allowed inside a render pass instance"},
    {VKF_OUTSIDE_PASS, "renderpass", "allowed only inside a render pass instance"},
    {VKF_INSIDE_VIDEO, "videocoding", "not allowed inside a video coding scope"},
    {VKF_OUTSIDE_VIDEO, "videocoding", "allowed only inside a video coding scope"},
    {VKF_SUSPENDED, "suspended", "not allowed between a suspended render pass instance and its resumption"},
};

void vkf_recording_init(struct vkf_recording *recording, const struct vkf_recording_traits *traits)
{
    *recording = (struct vkf_recording){.traits = *traits};
    /* A family that does graphics or compute does transfers too, whether or not it says so. */
    if (traits->queue_flags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT))
        recording->traits.queue_flags |= VK_QUEUE_TRANSFER_BIT;
    vkf_recording_refresh(recording);
}

void vkf_recording_finish(struct vkf_recording *recording)
{
    vkf_array_finish(&recording->secondaries);
    vkf_array_finish(&recording->queries);
}

void vkf_recording_reset(struct vkf_recording *recording)
{
    *recording = (struct vkf_recording){
        .traits = recording->traits, .secondaries = recording->secondaries, .queries = recording->queries};
    recording->secondaries.count = 0;
    recording->queries.count = 0;
    vkf_recording_refresh(recording);
}

void vkf_recording_refresh(struct vkf_recording *recording)
{
    const struct vkf_suspension *run = &recording->suspension;
    uint32_t conditions = (recording->traits.secondary ? VKF_SECONDARY : 0) |
                          (recording->open.pass.kind ? VKF_INSIDE_PASS : VKF_OUTSIDE_PASS) |
                          (recording->open.video_coding ? VKF_INSIDE_VIDEO : VKF_OUTSIDE_VIDEO);

    if (recording->phase != VKF_PHASE_RECORDING)
        conditions |= VKF_NOT_RECORDING;
    else if (conditions & VKF_OUTSIDE_PASS && run->suspends)
        conditions |= VKF_SUSPENDED;
    else if (conditions & VKF_OUTSIDE_PASS && !run->resumes && !(run->before & VKF_INTRUDING_WORK))
        conditions |= VKF_NO_WORK_YET;
    recording->conditions = conditions;
}

void vkf_recording_fail(struct vkf_recording *recording, VkResult error)
{
    if (recording->phase == VKF_PHASE_RECORDING && recording->error == VK_SUCCESS)
        recording->error = error;
    if (recording->phase == VKF_PHASE_EXECUTABLE && !recording->traits.warn_only)
        recording->phase = VKF_PHASE_FAILED;
}

void vkf_recording_note_work(struct vkf_recording *recording)
{
    if (recording->open.pass.kind)
        return;
    vkf_suspension_append(&recording->suspension, (struct vkf_suspension){.before = VKF_INTRUDING_WORK});
    vkf_recording_refresh(recording);
}

struct vkf_check vkf_check_start(const struct vkf_recording *recording, const char *function)
{
    return (struct vkf_check){.validator = recording->traits.validator,
                              .subject = recording->traits.subject,
                              .function = function,
                              .warn_only = recording->traits.warn_only};
}

struct vkf_check vkf_check_implicit(const struct vkf_recording *recording, const struct vkf_rules *rules)
{
    struct vkf_check check = vkf_check_start(recording, rules->name);
    uint32_t broken = recording->conditions & rules->forbidden;

    for (size_t i = 0; broken && i < VKF_COUNT(implicit_rules); i++) {
        if (broken & implicit_rules[i].condition)
            vkf_check_fail(&check, implicit_rules[i].rule, "%s", implicit_rules[i].text);
    }
    if (!(recording->traits.queue_flags & rules->queues))
        vkf_check_fail(&check, "commandBuffer-cmdpool", "the pool's queue family %u has none of the queue flags %#x",
                       recording->traits.family, rules->queues);
    check.impossible = broken & VKF_NOT_RECORDING; /* there is no batch to add the command to */
    return check;
}

bool vkf_check_conclude(const struct vkf_check *check, struct vkf_recording *recording)
{
    if (VKF_LIKELY(vkf_check_allows(check)))
        return true;
    vkf_recording_fail(recording, VK_ERROR_VALIDATION_FAILED_EXT);
    return false;
}

bool vkf_check_command(struct vkf_recording *recording, const struct vkf_rules *rules, uint32_t missing)
{
    struct vkf_check check = vkf_check_implicit(recording, rules);

    for (uint32_t i = 0; i < VKF_MAX_REQUIRED_POINTERS; i++) {
        if (missing & 1u << i) {
            char rule[96];
            snprintf(rule, sizeof rule, "%s-parameter", rules->pointers[i]);
            vkf_check_refuse(&check, rule, "%s is null", rules->pointers[i]);
        }
    }
    if (!vkf_check_conclude(&check, recording))
        return false;
    if (rules->forbidden & VKF_NO_WORK_YET)
        vkf_recording_note_work(recording);
    return true;
}
