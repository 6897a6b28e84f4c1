/* Render pass instances and secondary command buffers. They are recorded as given: never split, joined or moved. */
#include "client_icd/validate/passes.h"

#include "client_icd/commands/record.h"
#include "client_icd/objects/render_pass.h"
#include "client_icd/validate/execute.h"

static struct vkf_pass_objects objects_of(const VkRenderPassBeginInfo *info)
{
    const struct vkf_render_pass *pass = info ? vkf_render_pass_from(info->renderPass) : NULL;

    return (struct vkf_pass_objects){.subpass_count = pass ? pass->subpass_count : 0,
                                     .has_framebuffer = info && vkf_framebuffer_from(info->framebuffer)};
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdBeginRenderPass(VkCommandBuffer handle, const VkRenderPassBeginInfo *pInfo,
                                                  VkSubpassContents contents)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdBeginRenderPass.name);

    if (!cmd || !vkf_check_begin_render_pass(&cmd->state, pInfo, objects_of(pInfo), contents))
        return;
    vkf_command_buffer_find_views(cmd);
    VKF_RECORD(cmd, CmdBeginRenderPass, pInfo, contents);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdBeginRenderPass2(VkCommandBuffer handle, const VkRenderPassBeginInfo *pInfo,
                                                   const VkSubpassBeginInfo *pSubpassBeginInfo)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdBeginRenderPass2.name);

    if (!cmd || !vkf_check_begin_render_pass2(&cmd->state, pInfo, objects_of(pInfo), pSubpassBeginInfo))
        return;
    vkf_command_buffer_find_views(cmd);
    VKF_RECORD(cmd, CmdBeginRenderPass2, pInfo, pSubpassBeginInfo);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdNextSubpass(VkCommandBuffer handle, VkSubpassContents contents)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdNextSubpass.name);

    if (!cmd || !vkf_check_next_subpass(&cmd->state, contents))
        return;
    vkf_command_buffer_find_views(cmd);
    VKF_RECORD(cmd, CmdNextSubpass, contents);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdNextSubpass2(VkCommandBuffer handle, const VkSubpassBeginInfo *pSubpassBeginInfo,
                                               const VkSubpassEndInfo *pSubpassEndInfo)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdNextSubpass2.name);

    if (!cmd || !vkf_check_next_subpass2(&cmd->state, pSubpassBeginInfo, pSubpassEndInfo))
        return;
    vkf_command_buffer_find_views(cmd);
    VKF_RECORD(cmd, CmdNextSubpass2, pSubpassBeginInfo, pSubpassEndInfo);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdEndRenderPass(VkCommandBuffer handle)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdEndRenderPass.name);

    if (cmd && vkf_check_end_render_pass(&cmd->state))
        VKF_RECORD(cmd, CmdEndRenderPass);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdEndRenderPass2(VkCommandBuffer handle, const VkSubpassEndInfo *pSubpassEndInfo)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdEndRenderPass2.name);

    if (cmd && vkf_check_end_render_pass2(&cmd->state, pSubpassEndInfo))
        VKF_RECORD(cmd, CmdEndRenderPass2, pSubpassEndInfo);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdBeginRendering(VkCommandBuffer handle, const VkRenderingInfo *pRenderingInfo)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdBeginRendering.name);

    if (cmd && vkf_check_begin_rendering(&cmd->state, pRenderingInfo))
        VKF_RECORD(cmd, CmdBeginRendering, pRenderingInfo);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdEndRendering(VkCommandBuffer handle)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdEndRendering.name);

    if (cmd && vkf_check_end_rendering(&cmd->state))
        VKF_RECORD(cmd, CmdEndRendering);
}

static struct vkf_recording *resolve(const struct vkf_recording *primary, VkCommandBuffer handle)
{
    const struct vkf_command_buffer *cmd = primary->traits.subject;

    return vkf_command_buffer_state(cmd->base.device, handle);
}

VKAPI_ATTR void VKAPI_CALL vkf_CmdExecuteCommands(VkCommandBuffer handle, uint32_t count,
                                                  const VkCommandBuffer *pCommandBuffers)
{
    struct vkf_command_buffer *cmd = vkf_command_buffer_for(handle, vkf_rules_CmdExecuteCommands.name);

    if (!cmd || !vkf_check_execute(&cmd->state, count, pCommandBuffers, resolve))
        return;
    VKF_RECORD(cmd, CmdExecuteCommands, count, pCommandBuffers);
    for (uint32_t i = 0; i < count; i++)
        vkf_footprint_include(&cmd->footprint, &vkf_command_buffer_from(pCommandBuffers[i])->footprint);
}
