#include "client_icd/commands/submitting.h"

#include "client_icd/commands/buffer.h"
#include "client_icd/validate/life_cycle.h"
#include "client_icd/validate/submit.h"

static struct vkf_submit_check start(struct vkf_queue *queue, const struct vkf_submit_rules *rules, uint32_t count,
                                     const void *submits)
{
    struct vkf_submit_check submit = {.check = vkf_check_about(&queue->base, rules->function),
                                      .rules = rules,
                                      .family = queue->family,
                                      .stamp = vkf_new_stamp()};

    if (count && !submits)
        vkf_check_refuse(&submit.check, "pSubmits-parameter", "pSubmits is null");
    return submit;
}

/* How many elements of a batch's array can be read. */
static uint32_t readable(struct vkf_submit_check *submit, uint32_t count, const void *array)
{
    if (count && !array)
        vkf_check_refuse(&submit->check, submit->rules->array, "the array of %u command buffers is null", count);
    return array ? count : 0;
}

bool vkf_check_queue_submit(struct vkf_queue *queue, uint32_t count, const VkSubmitInfo *submits)
{
    struct vkf_submit_check submit = start(queue, &vkf_submit_rules, count, submits);

    for (uint32_t batch = 0; submits && batch < count; batch++) {
        const VkCommandBuffer *handles = submits[batch].pCommandBuffers;
        uint32_t length = readable(&submit, submits[batch].commandBufferCount, handles);
        for (uint32_t i = 0; i < length; i++)
            vkf_check_submitted(&submit, vkf_command_buffer_state(queue->base.device, handles[i]));
        vkf_check_batch_end(&submit);
    }
    return vkf_check_allows(&submit.check);
}

bool vkf_check_queue_submit2(struct vkf_queue *queue, uint32_t count, const VkSubmitInfo2 *submits)
{
    struct vkf_submit_check submit = start(queue, &vkf_submit2_rules, count, submits);

    for (uint32_t batch = 0; submits && batch < count; batch++) {
        const VkCommandBufferSubmitInfo *infos = submits[batch].pCommandBufferInfos;
        uint32_t length = readable(&submit, submits[batch].commandBufferInfoCount, infos);
        for (uint32_t i = 0; i < length; i++)
            vkf_check_submitted(&submit, vkf_command_buffer_state(queue->base.device, infos[i].commandBuffer));
        vkf_check_batch_end(&submit);
    }
    return vkf_check_allows(&submit.check);
}

const struct vkf_footprint *vkf_command_buffer_footprint(VkCommandBuffer handle)
{
    return &vkf_command_buffer_from(handle)->footprint;
}

static void make_pending(struct vkf_command_buffer *cmd, struct vkf_point point)
{
    cmd->last_submission = point;
    vkf_recording_submitted(&cmd->state);
}

void vkf_command_buffer_submitted(VkCommandBuffer handle, struct vkf_point point)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_from(handle);

    make_pending(cmd, point);
    vkf_array_for_each (const struct vkf_executed, executed, &cmd->state.secondaries) {
        struct vkf_command_buffer *secondary = vkf_object_find(executed->id, VK_OBJECT_TYPE_COMMAND_BUFFER);
        if (secondary)
            make_pending(secondary, point);
    }
}
