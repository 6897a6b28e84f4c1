#include "protocol/codec/feedback.h"

static VkPipelineCreationFeedback *feedback_at(const VkPipelineCreationFeedbackCreateInfo *info, uint64_t index)
{
    return index == 0 ? info->pPipelineCreationFeedback : &info->pPipelineStageCreationFeedbacks[index - 1];
}

void vkf_put_feedback(struct vkf_writer *w, const void *chain)
{
    const VkPipelineCreationFeedbackCreateInfo *info = VKF_FIND(chain, PIPELINE_CREATION_FEEDBACK_CREATE_INFO);

    for (uint64_t i = 0; info && i <= info->pipelineStageCreationFeedbackCount; i++) {
        vkf_put_u32(w, feedback_at(info, i)->flags);
        vkf_put_u64(w, feedback_at(info, i)->duration);
    }
}

void vkf_get_feedback(struct vkf_reader *r, const void *chain)
{
    const VkPipelineCreationFeedbackCreateInfo *info = VKF_FIND(chain, PIPELINE_CREATION_FEEDBACK_CREATE_INFO);

    for (uint64_t i = 0; info && i <= info->pipelineStageCreationFeedbackCount; i++) {
        feedback_at(info, i)->flags = vkf_get_u32(r);
        feedback_at(info, i)->duration = vkf_get_u64(r);
    }
}
