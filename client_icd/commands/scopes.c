/* Transform feedback, conditional rendering and labels. */
#include "client_icd/validate/scopes.h"

#include "client_icd/commands/record.h"

VKAPI_ATTR void VKAPI_CALL vkf_CmdBeginTransformFeedback(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                         const VkBuffer *pBuffers, const VkDeviceSize *pOffsets)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdBeginTransformFeedback.name);

    if (cmd && vkf_check_begin_transform_feedback(&cmd->state))
        VKF_RECORD(cmd, CmdBeginTransformFeedback, first, count, pBuffers, pOffsets);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdEndTransformFeedback(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                       const VkBuffer *pBuffers, const VkDeviceSize *pOffsets)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdEndTransformFeedback.name);

    if (cmd && vkf_check_end_transform_feedback(&cmd->state))
        VKF_RECORD(cmd, CmdEndTransformFeedback, first, count, pBuffers, pOffsets);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdBeginConditionalRendering(VkCommandBuffer handle,
                                                            const VkConditionalRenderingBeginInfoEXT *pInfo)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdBeginConditionalRendering.name);

    if (cmd && vkf_check_begin_conditional(&cmd->state, pInfo))
        VKF_RECORD(cmd, CmdBeginConditionalRendering, pInfo);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdEndConditionalRendering(VkCommandBuffer handle)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdEndConditionalRendering.name);

    if (cmd && vkf_check_end_conditional(&cmd->state))
        VKF_RECORD(cmd, CmdEndConditionalRendering);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdBeginDebugUtilsLabel(VkCommandBuffer handle, const VkDebugUtilsLabelEXT *pLabelInfo)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdBeginDebugUtilsLabel.name);

    if (cmd && vkf_check_begin_label(&cmd->state, pLabelInfo))
        VKF_RECORD(cmd, CmdBeginDebugUtilsLabel, pLabelInfo);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdEndDebugUtilsLabel(VkCommandBuffer handle)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdEndDebugUtilsLabel.name);

    if (cmd && vkf_check_end_label(&cmd->state))
        VKF_RECORD(cmd, CmdEndDebugUtilsLabel);
}
