/* The rules of queries, transform feedback, conditional rendering and labels, and of ending with one open. */
#include "tests/validation/steps.h"

static void draw(void)
{
    vkCmdDraw(stage.cmd, 3, 1, 0, 0);
}

static void dispatch(void)
{
    vkCmdDispatch(stage.cmd, 1, 1, 1);
}

static void copy_without_regions(void)
{
    vkCmdCopyBuffer(stage.cmd, stage.condition.handle, stage.mark.handle, 1, NULL);
}

static void begin_multiview(void)
{
    begin_rendering_with(0, 3);
}

static void execute_labelled(void)
{
    execute(stage_record(SECONDARY, 0, STEPS(begin_label, begin_label, end_label, end_label)));
}

static void end_label_of_an_earlier_primary(void)
{
    vkf_rig_submit_and_wait(stage.device, 1, &(VkCommandBuffer){stage_record(PRIMARY, 0, STEPS(begin_label))});
    end_label();
}

static const struct script scripts[] = {
    {.name = "queries_of_two_types_may_overlap",
     .before = STEPS(begin_query, begin_stream_query, end_query, end_stream_query)},
    {.name = "condition_may_enclose_a_pass_or_lie_in_one",
     .before = STEPS(begin_conditional, begin_rendering, end_rendering, end_conditional, begin_rendering,
                     begin_conditional, end_conditional, end_rendering)},
    {.name = "label_may_span_primaries", .before = STEPS(end_label_of_an_earlier_primary)},
    {.name = "secondary_may_nest_labels", .before = STEPS(execute_labelled)},

    {.name = "draw_outside_a_pass", .offence = draw, .rules = VKF_STRINGS("vkCmdDraw-renderpass")},
    {.name = "dispatch_inside_a_pass",
     .before = STEPS(begin_rendering),
     .offence = dispatch,
     .rules = VKF_STRINGS("vkCmdDispatch-renderpass"),
     .after = STEPS(end_rendering)},
    {.name = "dispatch_in_a_continuing_secondary",
     .start = CONTINUES_PASS,
     .offence = dispatch,
     .rules = VKF_STRINGS("vkCmdDispatch-renderpass")},
    {.name = "dispatch_while_suspended",
     .before = STEPS(begin_suspending, end_rendering),
     .offence = dispatch,
     .rules = VKF_STRINGS("vkCmdDispatch-suspended"),
     .after = STEPS(begin_resuming, end_rendering)},
    {.name = "copy_with_a_null_array",
     .offence = copy_without_regions,
     .rules = VKF_STRINGS("vkCmdCopyBuffer-pRegions-parameter")},

    {.name = "query_begun_twice",
     .before = STEPS(begin_query),
     .offence = begin_query,
     .rules = VKF_STRINGS("vkCmdBeginQuery-queryPool-01922"),
     .after = STEPS(end_query)},
    {.name = "indexed_query_begun_twice",
     .before = STEPS(begin_stream_query),
     .offence = begin_stream_query,
     .rules = VKF_STRINGS("vkCmdBeginQueryIndexedEXT-queryPool-04753"),
     .after = STEPS(end_stream_query)},
    {.name = "query_ended_unbegun", .offence = end_query, .rules = VKF_STRINGS("vkCmdEndQuery-None-01923")},
    {.name = "indexed_query_ended_unbegun",
     .offence = end_stream_query,
     .rules = VKF_STRINGS("vkCmdEndQueryIndexedEXT-None-02342")},
    {.name = "query_ended_in_a_later_pass",
     .before = STEPS(begin_query, begin_rendering),
     .offence = end_query,
     .rules = VKF_STRINGS("vkCmdEndQuery-None-07007"),
     .after = STEPS(end_rendering, end_query)},
    {.name = "indexed_query_ended_in_a_later_pass",
     .before = STEPS(begin_stream_query, begin_rendering),
     .offence = end_stream_query,
     .rules = VKF_STRINGS("vkCmdEndQueryIndexedEXT-None-07007"),
     .after = STEPS(end_rendering, end_stream_query)},
    {.name = "feedback_begun_twice",
     .before = STEPS(begin_rendering, feedback_in_rendering),
     .offence = feedback_in_rendering,
     .rules = VKF_STRINGS("vkCmdBeginTransformFeedbackEXT-None-02367"),
     .after = STEPS(end_feedback, end_rendering)},
    {.name = "feedback_under_multiview",
     .before = STEPS(begin_multiview),
     .offence = feedback_in_rendering,
     .rules = VKF_STRINGS("vkCmdBeginTransformFeedbackEXT-None-02373"),
     .after = STEPS(end_rendering)},
    {.name = "feedback_ended_unbegun",
     .before = STEPS(begin_rendering),
     .offence = end_feedback,
     .rules = VKF_STRINGS("vkCmdEndTransformFeedbackEXT-None-02375"),
     .after = STEPS(end_rendering)},
    {.name = "condition_begun_twice",
     .before = STEPS(begin_conditional),
     .offence = begin_conditional,
     .rules = VKF_STRINGS("vkCmdBeginConditionalRenderingEXT-None-01980"),
     .after = STEPS(end_conditional)},
    {.name = "condition_ended_unbegun",
     .offence = end_conditional,
     .rules = VKF_STRINGS("vkCmdEndConditionalRenderingEXT-None-01985")},
    {.name = "condition_ended_in_a_later_pass",
     .before = STEPS(begin_conditional, begin_rendering),
     .offence = end_conditional,
     .rules = VKF_STRINGS("vkCmdEndConditionalRenderingEXT-None-01986"),
     .after = STEPS(end_rendering, end_conditional)},
    {.name = "condition_ended_in_a_later_subpass",
     .before = STEPS(begin_pass, begin_conditional, next_subpass),
     .offence = end_conditional,
     .rules = VKF_STRINGS("vkCmdEndConditionalRenderingEXT-None-01987"),
     .after = STEPS(end_pass),
     .rules_at_end = VKF_STRINGS("vkEndCommandBuffer-None-01978")},
    {.name = "label_ended_unbegun_in_a_secondary",
     .start = SECONDARY,
     .offence = end_label,
     .rules = VKF_STRINGS("vkCmdEndDebugUtilsLabelEXT-commandBuffer-01913")},

    {.name = "end_when_not_recording",
     .start = UNBEGUN,
     .rules = VKF_STRINGS("vkEndCommandBuffer-commandBuffer-00059")},
    {.name = "end_inside_a_render_pass",
     .before = STEPS(begin_pass),
     .rules = VKF_STRINGS("vkEndCommandBuffer-commandBuffer-00060")},
    {.name = "end_during_a_query",
     .before = STEPS(begin_query),
     .rules = VKF_STRINGS("vkEndCommandBuffer-commandBuffer-00061")},
    {.name = "end_during_a_condition",
     .before = STEPS(begin_conditional),
     .rules = VKF_STRINGS("vkEndCommandBuffer-None-01978")},
    {.name = "end_of_a_secondary_inside_a_label",
     .start = SECONDARY,
     .before = STEPS(begin_label),
     .rules = VKF_STRINGS("vkEndCommandBuffer-commandBuffer-01815")},
    {.name = "end_breaking_three_rules",
     .before = STEPS(begin_rendering, begin_query, begin_conditional),
     .rules = VKF_STRINGS("vkEndCommandBuffer-commandBuffer-00060", "vkEndCommandBuffer-commandBuffer-00061",
                          "vkEndCommandBuffer-None-01978")},
};

int main(void)
{
    return stage_run_scripts(scripts, VKF_COUNT(scripts));
}
