#include "tests/validation/steps.h"

const VkSubpassBeginInfo inline_subpass = {.sType = VK_STRUCTURE_TYPE_SUBPASS_BEGIN_INFO};
const VkSubpassEndInfo subpass_end = {.sType = VK_STRUCTURE_TYPE_SUBPASS_END_INFO};

VkRenderPassBeginInfo pass_info(void)
{
    return (VkRenderPassBeginInfo){.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   .renderPass = stage.pass,
                                   .framebuffer = stage.framebuffer,
                                   .renderArea.extent = {4, 4}};
}

void begin_rendering_with(VkRenderingFlags flags, uint32_t view_mask)
{
    const VkRenderingInfo info = {.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                  .flags = flags,
                                  .renderArea.extent = {4, 4},
                                  .layerCount = 1,
                                  .viewMask = view_mask};

    vkCmdBeginRendering(stage.cmd, &info);
}

void execute(VkCommandBuffer secondary)
{
    vkCmdExecuteCommands(stage.cmd, 1, &secondary);
}

static void begin_feedback(const struct vkf_rig_pipeline *pipeline)
{
    vkf_rig_bind(stage.cmd, pipeline);
    STAGE_FUNCTION(vkCmdBeginTransformFeedbackEXT)(stage.cmd, 0, 0, NULL, NULL);
}

void write_mark(void)
{
    vkCmdFillBuffer(stage.cmd, stage.mark.handle, 0, VK_WHOLE_SIZE, MARK);
    vkf_rig_barrier(stage.cmd);
}

void barrier(void)
{
    vkf_rig_barrier(stage.cmd);
}

void set_state(void)
{
    vkCmdSetLineWidth(stage.cmd, 1);
}

void begin_pass(void)
{
    const VkRenderPassBeginInfo info = pass_info();

    vkCmdBeginRenderPass(stage.cmd, &info, VK_SUBPASS_CONTENTS_INLINE);
}

void begin_pass2(void)
{
    const VkRenderPassBeginInfo info = pass_info();

    vkCmdBeginRenderPass2(stage.cmd, &info, &inline_subpass);
}

void next_subpass(void)
{
    vkCmdNextSubpass(stage.cmd, VK_SUBPASS_CONTENTS_INLINE);
}

void next_subpass2(void)
{
    vkCmdNextSubpass2(stage.cmd, &inline_subpass, &subpass_end);
}

void end_pass(void)
{
    vkCmdEndRenderPass(stage.cmd);
}

void end_pass2(void)
{
    vkCmdEndRenderPass2(stage.cmd, &subpass_end);
}

void begin_rendering(void)
{
    begin_rendering_with(0, 0);
}

void begin_suspending(void)
{
    begin_rendering_with(VK_RENDERING_SUSPENDING_BIT, 0);
}

void begin_resuming(void)
{
    begin_rendering_with(VK_RENDERING_RESUMING_BIT, 0);
}

void begin_resuming_and_suspending(void)
{
    begin_rendering_with(VK_RENDERING_RESUMING_BIT | VK_RENDERING_SUSPENDING_BIT, 0);
}

void end_rendering(void)
{
    vkCmdEndRendering(stage.cmd);
}

void reset_queries(void)
{
    vkCmdResetQueryPool(stage.cmd, stage.queries, 0, 2);
    vkCmdResetQueryPool(stage.cmd, stage.stream_queries, 0, 2);
}

void begin_query(void)
{
    vkCmdBeginQuery(stage.cmd, stage.queries, 0, 0);
}

void end_query(void)
{
    vkCmdEndQuery(stage.cmd, stage.queries, 0);
}

void begin_stream_query(void)
{
    STAGE_FUNCTION(vkCmdBeginQueryIndexedEXT)(stage.cmd, stage.stream_queries, 0, 0, 0);
}

void end_stream_query(void)
{
    STAGE_FUNCTION(vkCmdEndQueryIndexedEXT)(stage.cmd, stage.stream_queries, 0, 0);
}

void feedback_in_first_subpass(void)
{
    begin_feedback(&stage.feedback[0]);
}

void feedback_in_last_subpass(void)
{
    begin_feedback(&stage.feedback[1]);
}

void feedback_in_rendering(void)
{
    begin_feedback(&stage.feedback[2]);
}

void end_feedback(void)
{
    STAGE_FUNCTION(vkCmdEndTransformFeedbackEXT)(stage.cmd, 0, 0, NULL, NULL);
}

void begin_conditional(void)
{
    const VkConditionalRenderingBeginInfoEXT info = {.sType = VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT,
                                                     .buffer = stage.condition.handle};

    STAGE_FUNCTION(vkCmdBeginConditionalRenderingEXT)(stage.cmd, &info);
}

void end_conditional(void)
{
    STAGE_FUNCTION(vkCmdEndConditionalRenderingEXT)(stage.cmd);
}

void begin_label(void)
{
    const VkDebugUtilsLabelEXT label = {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = "label"};

    STAGE_FUNCTION(vkCmdBeginDebugUtilsLabelEXT)(stage.cmd, &label);
}

void end_label(void)
{
    STAGE_FUNCTION(vkCmdEndDebugUtilsLabelEXT)(stage.cmd);
}
