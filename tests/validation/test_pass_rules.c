/* The rules of the commands that begin, advance and end a render pass instance. */
#include "tests/validation/steps.h"

static void end_pass2_khr(void)
{
    STAGE_FUNCTION(vkCmdEndRenderPass2KHR)(stage.cmd, &subpass_end);
}

static void end_rendering_khr(void)
{
    STAGE_FUNCTION(vkCmdEndRenderingKHR)(stage.cmd);
}

static void next_with_bad_contents(void)
{
    vkCmdNextSubpass(stage.cmd, (VkSubpassContents)2);
}

static void next2_with_nulls(void)
{
    vkCmdNextSubpass2(stage.cmd, NULL, NULL);
}

static void next2_with_bad_contents(void)
{
    vkCmdNextSubpass2(stage.cmd, &(VkSubpassBeginInfo){inline_subpass.sType, NULL, 2}, &subpass_end);
}

static void end2_with_null(void)
{
    vkCmdEndRenderPass2(stage.cmd, NULL);
}

static void end2_with_wrong_type(void)
{
    vkCmdEndRenderPass2(stage.cmd, &(VkSubpassEndInfo){.sType = inline_subpass.sType});
}

static void begin_badly(void)
{
    vkCmdBeginRenderPass(stage.cmd, NULL, (VkSubpassContents)2);
}

static void begin2_badly(void)
{
    vkCmdBeginRenderPass2(stage.cmd, &(VkRenderPassBeginInfo){.sType = pass_info().sType}, NULL);
}

static void begin_rendering_with_null(void)
{
    vkCmdBeginRendering(stage.cmd, NULL);
}

static void begin_rendering_for_secondaries(void)
{
    begin_rendering_with(VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT, 0);
}

static const struct script scripts[] = {
    {.name = "render_pass_runs", .before = STEPS(begin_pass, next_subpass, end_pass)},
    {.name = "both_versions_mix",
     .before = STEPS(begin_pass2, next_subpass, end_pass2, begin_pass, next_subpass2, end_pass2_khr)},
    {.name = "rendering_runs", .before = STEPS(begin_rendering, end_rendering, begin_rendering, end_rendering_khr)},
    {.name = "query_may_enclose_passes",
     .before = STEPS(begin_query, begin_pass, next_subpass, end_pass, begin_pass2, next_subpass2, end_pass2,
                     begin_rendering, end_rendering, end_query)},
    {.name = "query_may_lie_within_a_subpass",
     .before = STEPS(begin_pass, begin_query, end_query, next_subpass, end_pass)},
    {.name = "feedback_may_lie_within_a_subpass",
     .before = STEPS(begin_pass, feedback_in_first_subpass, end_feedback, next_subpass, feedback_in_last_subpass,
                     end_feedback, end_pass2, begin_rendering, feedback_in_rendering, end_feedback, end_rendering)},
    {.name = "state_and_labels_may_follow_a_suspension",
     .before = STEPS(begin_suspending, end_rendering, set_state, begin_label, end_label, begin_resuming_and_suspending,
                     end_rendering, begin_resuming, end_rendering, barrier)},

    {.name = "next_subpass_past_the_last",
     .before = STEPS(begin_pass, next_subpass),
     .offence = next_subpass,
     .rules = VKF_STRINGS("vkCmdNextSubpass-None-00909"),
     .after = STEPS(end_pass)},
    {.name = "next_subpass_in_dynamic_rendering",
     .before = STEPS(begin_rendering),
     .offence = next_subpass,
     .rules = VKF_STRINGS("vkCmdNextSubpass-None-00909"),
     .after = STEPS(end_rendering)},
    {.name = "next_subpass_during_feedback",
     .before = STEPS(begin_pass, feedback_in_first_subpass),
     .offence = next_subpass,
     .rules = VKF_STRINGS("vkCmdNextSubpass-None-02349"),
     .after = STEPS(end_feedback, next_subpass, end_pass)},
    {.name = "next_subpass_outside_a_pass",
     .offence = next_subpass,
     .rules = VKF_STRINGS("vkCmdNextSubpass-renderpass")},
    {.name = "next_subpass_when_not_recording",
     .start = UNBEGUN,
     .offence = next_subpass,
     .rules = VKF_STRINGS("vkCmdNextSubpass-commandBuffer-recording", "vkCmdNextSubpass-renderpass")},
    {.name = "next_subpass_in_a_secondary",
     .start = CONTINUES_PASS,
     .offence = next_subpass,
     .rules = VKF_STRINGS("vkCmdNextSubpass-bufferlevel")},

    {.name = "next_subpass2_past_the_last",
     .before = STEPS(begin_pass, next_subpass),
     .offence = next_subpass2,
     .rules = VKF_STRINGS("vkCmdNextSubpass2-None-03102"),
     .after = STEPS(end_pass)},
    {.name = "next_subpass2_in_dynamic_rendering",
     .before = STEPS(begin_rendering),
     .offence = next_subpass2,
     .rules = VKF_STRINGS("vkCmdNextSubpass2-None-03102"),
     .after = STEPS(end_rendering)},
    {.name = "next_subpass2_during_feedback",
     .before = STEPS(begin_pass, feedback_in_first_subpass),
     .offence = next_subpass2,
     .rules = VKF_STRINGS("vkCmdNextSubpass2-None-02350"),
     .after = STEPS(end_feedback, next_subpass, end_pass)},
    {.name = "next_subpass2_outside_a_pass",
     .offence = next_subpass2,
     .rules = VKF_STRINGS("vkCmdNextSubpass2-renderpass")},
    {.name = "next_subpass2_when_not_recording",
     .start = UNBEGUN,
     .offence = next_subpass2,
     .rules = VKF_STRINGS("vkCmdNextSubpass2-commandBuffer-recording", "vkCmdNextSubpass2-renderpass")},
    {.name = "next_subpass2_in_a_secondary",
     .start = CONTINUES_PASS,
     .offence = next_subpass2,
     .rules = VKF_STRINGS("vkCmdNextSubpass2-bufferlevel")},

    {.name = "next_subpass_breaking_three_rules",
     .before = STEPS(begin_pass, next_subpass, feedback_in_last_subpass),
     .offence = next_with_bad_contents,
     .rules = VKF_STRINGS("vkCmdNextSubpass-contents-parameter", "vkCmdNextSubpass-None-00909",
                          "vkCmdNextSubpass-None-02349"),
     .after = STEPS(end_feedback, end_pass)},
    {.name = "next_subpass2_without_structures",
     .before = STEPS(begin_pass),
     .offence = next2_with_nulls,
     .rules =
         VKF_STRINGS("vkCmdNextSubpass2-pSubpassBeginInfo-parameter", "vkCmdNextSubpass2-pSubpassEndInfo-parameter"),
     .after = STEPS(next_subpass, end_pass)},
    {.name = "next_subpass2_with_bad_contents",
     .before = STEPS(begin_pass),
     .offence = next2_with_bad_contents,
     .rules = VKF_STRINGS("vkCmdNextSubpass2-pSubpassBeginInfo-parameter", "VkSubpassBeginInfo-contents-parameter"),
     .after = STEPS(next_subpass, end_pass)},

    {.name = "end_pass_before_the_last_subpass",
     .before = STEPS(begin_pass),
     .offence = end_pass,
     .rules = VKF_STRINGS("vkCmdEndRenderPass-None-00910"),
     .after = STEPS(next_subpass, end_pass)},
    {.name = "end_pass_during_feedback",
     .before = STEPS(begin_pass, next_subpass, feedback_in_last_subpass),
     .offence = end_pass,
     .rules = VKF_STRINGS("vkCmdEndRenderPass-None-02351"),
     .after = STEPS(end_feedback, end_pass)},
    {.name = "end_pass_of_dynamic_rendering",
     .before = STEPS(begin_rendering),
     .offence = end_pass,
     .rules = VKF_STRINGS("vkCmdEndRenderPass-None-06170"),
     .after = STEPS(end_rendering)},
    {.name = "end_pass_during_a_query",
     .before = STEPS(begin_pass, next_subpass, begin_query),
     .offence = end_pass,
     .rules = VKF_STRINGS("vkCmdEndRenderPass-None-07004"),
     .after = STEPS(end_query, end_pass)},
    {.name = "end_pass_when_not_recording",
     .start = UNBEGUN,
     .offence = end_pass,
     .rules = VKF_STRINGS("vkCmdEndRenderPass-commandBuffer-recording", "vkCmdEndRenderPass-renderpass")},
    {.name = "end_pass_in_a_secondary",
     .start = CONTINUES_LAST_SUBPASS,
     .offence = end_pass,
     .rules = VKF_STRINGS("vkCmdEndRenderPass-bufferlevel")},
    {.name = "end_pass_while_suspended",
     .before = STEPS(begin_suspending, end_rendering),
     .offence = end_pass,
     .rules = VKF_STRINGS("vkCmdEndRenderPass-suspended", "vkCmdEndRenderPass-renderpass"),
     .after = STEPS(begin_resuming, end_rendering)},

    {.name = "end_pass2_before_the_last_subpass",
     .before = STEPS(begin_pass),
     .offence = end_pass2,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-None-03103"),
     .after = STEPS(next_subpass, end_pass)},
    {.name = "end_pass2_during_feedback",
     .before = STEPS(begin_pass, next_subpass, feedback_in_last_subpass),
     .offence = end_pass2,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-None-02352"),
     .after = STEPS(end_feedback, end_pass)},
    {.name = "end_pass2_of_dynamic_rendering",
     .before = STEPS(begin_rendering),
     .offence = end_pass2,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-None-06171"),
     .after = STEPS(end_rendering)},
    {.name = "end_pass2_during_a_query",
     .before = STEPS(begin_pass, next_subpass, begin_query),
     .offence = end_pass2,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-None-07005"),
     .after = STEPS(end_query, end_pass)},
    {.name = "end_pass2_when_not_recording",
     .start = UNBEGUN,
     .offence = end_pass2,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-commandBuffer-recording", "vkCmdEndRenderPass2-renderpass")},
    {.name = "end_pass2_in_a_secondary",
     .start = CONTINUES_LAST_SUBPASS,
     .offence = end_pass2,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-bufferlevel")},
    {.name = "end_pass2_while_suspended",
     .before = STEPS(begin_suspending, end_rendering),
     .offence = end_pass2,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-suspended", "vkCmdEndRenderPass2-renderpass"),
     .after = STEPS(begin_resuming, end_rendering)},
    {.name = "end_pass2_alias_reports_under_the_core_name",
     .offence = end_pass2_khr,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-renderpass")},
    {.name = "end_pass2_without_a_structure",
     .before = STEPS(begin_pass, next_subpass),
     .offence = end2_with_null,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-pSubpassEndInfo-parameter"),
     .after = STEPS(end_pass)},
    {.name = "end_pass2_with_another_structure",
     .before = STEPS(begin_pass, next_subpass),
     .offence = end2_with_wrong_type,
     .rules = VKF_STRINGS("vkCmdEndRenderPass2-pSubpassEndInfo-parameter", "VkSubpassEndInfo-sType-sType"),
     .after = STEPS(end_pass)},

    {.name = "end_rendering_of_a_render_pass",
     .before = STEPS(begin_pass, next_subpass),
     .offence = end_rendering,
     .rules = VKF_STRINGS("vkCmdEndRendering-None-06161"),
     .after = STEPS(end_pass)},
    {.name = "end_rendering_that_began_elsewhere",
     .start = CONTINUES_RENDERING,
     .offence = end_rendering,
     .rules = VKF_STRINGS("vkCmdEndRendering-commandBuffer-06162")},
    {.name = "end_rendering_during_feedback",
     .before = STEPS(begin_rendering, feedback_in_rendering),
     .offence = end_rendering,
     .rules = VKF_STRINGS("vkCmdEndRendering-None-06781"),
     .after = STEPS(end_feedback, end_rendering)},
    {.name = "end_rendering_during_a_query",
     .before = STEPS(begin_rendering, begin_stream_query),
     .offence = end_rendering,
     .rules = VKF_STRINGS("vkCmdEndRendering-None-06999"),
     .after = STEPS(end_stream_query, end_rendering)},
    {.name = "end_rendering_alias_when_not_recording",
     .start = UNBEGUN,
     .offence = end_rendering_khr,
     .rules = VKF_STRINGS("vkCmdEndRendering-commandBuffer-recording", "vkCmdEndRendering-renderpass")},
    {.name = "end_rendering_while_suspended",
     .before = STEPS(begin_suspending, end_rendering),
     .offence = end_rendering,
     .rules = VKF_STRINGS("vkCmdEndRendering-suspended", "vkCmdEndRendering-renderpass"),
     .after = STEPS(begin_resuming, end_rendering)},

    {.name = "begin_pass_inside_a_pass",
     .before = STEPS(begin_rendering),
     .offence = begin_pass,
     .rules = VKF_STRINGS("vkCmdBeginRenderPass-renderpass"),
     .after = STEPS(end_rendering)},
    {.name = "begin_pass_when_not_recording",
     .start = UNBEGUN,
     .offence = begin_pass,
     .rules = VKF_STRINGS("vkCmdBeginRenderPass-commandBuffer-recording")},
    {.name = "begin_pass_while_suspended",
     .before = STEPS(begin_suspending, end_rendering),
     .offence = begin_pass,
     .rules = VKF_STRINGS("vkCmdBeginRenderPass-suspended"),
     .after = STEPS(begin_resuming, end_rendering)},
    {.name = "begin_pass_in_a_secondary",
     .start = SECONDARY,
     .offence = begin_pass,
     .rules = VKF_STRINGS("vkCmdBeginRenderPass-bufferlevel")},
    {.name = "begin_pass2_inside_a_pass",
     .before = STEPS(begin_rendering),
     .offence = begin_pass2,
     .rules = VKF_STRINGS("vkCmdBeginRenderPass2-renderpass"),
     .after = STEPS(end_rendering)},
    {.name = "begin_pass2_when_not_recording",
     .start = UNBEGUN,
     .offence = begin_pass2,
     .rules = VKF_STRINGS("vkCmdBeginRenderPass2-commandBuffer-recording")},
    {.name = "begin_pass2_while_suspended",
     .before = STEPS(begin_suspending, end_rendering),
     .offence = begin_pass2,
     .rules = VKF_STRINGS("vkCmdBeginRenderPass2-suspended"),
     .after = STEPS(begin_resuming, end_rendering)},
    {.name = "begin_pass2_in_a_secondary",
     .start = SECONDARY,
     .offence = begin_pass2,
     .rules = VKF_STRINGS("vkCmdBeginRenderPass2-bufferlevel")},
    {.name = "begin_rendering_inside_a_pass",
     .before = STEPS(begin_rendering),
     .offence = begin_rendering,
     .rules = VKF_STRINGS("vkCmdBeginRendering-renderpass"),
     .after = STEPS(end_rendering)},
    {.name = "begin_rendering_when_not_recording",
     .start = UNBEGUN,
     .offence = begin_rendering,
     .rules = VKF_STRINGS("vkCmdBeginRendering-commandBuffer-recording")},
    {.name = "begin_rendering_while_suspended",
     .before = STEPS(begin_suspending, end_rendering),
     .offence = begin_rendering,
     .rules = VKF_STRINGS("vkCmdBeginRendering-suspended"),
     .after = STEPS(begin_resuming, end_rendering)},
    {.name = "begin_pass_with_bad_arguments",
     .offence = begin_badly,
     .rules =
         VKF_STRINGS("vkCmdBeginRenderPass-pRenderPassBegin-parameter", "vkCmdBeginRenderPass-contents-parameter")},
    {.name = "begin_pass2_with_bad_arguments",
     .offence = begin2_badly,
     .rules = VKF_STRINGS("vkCmdBeginRenderPass2-pSubpassBeginInfo-parameter",
                          "VkRenderPassBeginInfo-renderPass-parameter", "VkRenderPassBeginInfo-framebuffer-parameter")},
    {.name = "begin_rendering_without_a_structure",
     .offence = begin_rendering_with_null,
     .rules = VKF_STRINGS("vkCmdBeginRendering-pRenderingInfo-parameter")},
    {.name = "begin_rendering_for_secondaries_in_one",
     .start = SECONDARY,
     .offence = begin_rendering_for_secondaries,
     .rules = VKF_STRINGS("vkCmdBeginRendering-commandBuffer-06068")},
};

int main(void)
{
    return stage_run_scripts(scripts, VKF_COUNT(scripts));
}
