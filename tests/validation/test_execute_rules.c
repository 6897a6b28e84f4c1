/* The rules of vkCmdExecuteCommands. */
#include "tests/validation/steps.h"

#ifdef VK_KHR_maintenance7
#define LEVEL_RULE "vkCmdExecuteCommands-commandBuffer-09375"
#define FIRST_CONTENTS_RULE "vkCmdExecuteCommands-contents-09680"
#define LATER_CONTENTS_RULE "vkCmdExecuteCommands-None-09681"
#else
#define LEVEL_RULE "vkCmdExecuteCommands-bufferlevel"
#define FIRST_CONTENTS_RULE "vkCmdExecuteCommands-contents-06018"
#define LATER_CONTENTS_RULE FIRST_CONTENTS_RULE
#endif

static VkCommandBuffer kept;

static void execute_around(step *const *middle)
{
    const VkCommandBuffer three[] = {stage_record(SECONDARY, 0, STEPS(begin_suspending, end_rendering)),
                                     stage_record(SECONDARY, 0, middle),
                                     stage_record(SECONDARY, 0, STEPS(begin_resuming, end_rendering))};

    vkCmdExecuteCommands(stage.cmd, VKF_COUNT(three), three);
}

static void begin_pass_on(VkFramebuffer framebuffer)
{
    VkRenderPassBeginInfo info = pass_info();

    info.framebuffer = framebuffer;
    vkCmdBeginRenderPass(stage.cmd, &info, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
}

static void open_pass(void)
{
    begin_pass_on(stage.framebuffer);
}

static void open_other_framebuffer(void)
{
    begin_pass_on(stage.other_framebuffer);
}

static void open_subpass(void)
{
    vkCmdNextSubpass(stage.cmd, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
}

static void open_rendering(void)
{
    begin_rendering_with(VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT, 0);
}

static void open_suspending_multiview(void)
{
    begin_rendering_with(VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT | VK_RENDERING_SUSPENDING_BIT, 3);
}

static void execute_plain(void)
{
    execute(stage_record(SECONDARY, 0, STEPS(set_state)));
}

static void execute_for_first_subpass(void)
{
    execute(stage_record(CONTINUES_PASS, 0, STEPS(set_state)));
}

static void execute_for_last_subpass(void)
{
    execute(stage_record(CONTINUES_LAST_SUBPASS, 0, STEPS(set_state)));
}

static void execute_for_rendering(void)
{
    execute(stage_record(CONTINUES_RENDERING, 0, STEPS(set_state)));
}

static void execute_primary(void)
{
    execute(stage_record(PRIMARY, 0, NULL));
}

static void execute_unended(void)
{
    execute(stage_begin(SECONDARY, 0));
}

static void execute_null(void)
{
    execute(VK_NULL_HANDLE);
}

static void execute_none(void)
{
    vkCmdExecuteCommands(stage.cmd, 0, NULL);
}

static void keep_single(void)
{
    kept = stage_record(SECONDARY, 0, STEPS(barrier));
}

static void keep_simultaneous(void)
{
    kept = stage_record(SECONDARY, VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, STEPS(barrier));
}

static void execute_kept(void)
{
    execute(kept);
}

static void execute_kept_twice(void)
{
    vkCmdExecuteCommands(stage.cmd, 2, (VkCommandBuffer[]){kept, kept});
}

static void suspend_around_state(void)
{
    execute_around(STEPS(set_state));
}

static void suspend_around_work(void)
{
    execute_around(STEPS(barrier));
}

static void suspend_around_a_pass(void)
{
    execute_around(STEPS(begin_rendering, end_rendering));
}

static const struct script scripts[] = {
    {.name = "secondaries_continue_each_subpass",
     .before =
         STEPS(execute_plain, open_pass, execute_for_first_subpass, open_subpass, execute_for_last_subpass, end_pass)},
    {.name = "secondary_continues_rendering", .before = STEPS(open_rendering, execute_for_rendering, end_rendering)},
    {.name = "simultaneous_secondary_may_repeat", .before = STEPS(keep_simultaneous, execute_kept, execute_kept_twice)},
    {.name = "secondaries_suspend_and_resume", .before = STEPS(suspend_around_state, barrier)},

    {.name = "execute_when_not_recording",
     .start = UNBEGUN,
     .offence = execute_plain,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-commandBuffer-recording")},
    {.name = "execute_in_a_secondary", .start = SECONDARY, .offence = execute_plain, .rules = VKF_STRINGS(LEVEL_RULE)},
    {.name = "execute_of_nothing",
     .offence = execute_none,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-commandBufferCount-arraylength")},
    {.name = "execute_of_a_null_handle",
     .offence = execute_null,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-parameter")},
    {.name = "execute_of_a_primary",
     .offence = execute_primary,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-00088")},
    {.name = "execute_of_an_unended_secondary",
     .offence = execute_unended,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-00089")},
    {.name = "execute_again_in_a_later_call",
     .before = STEPS(keep_single, execute_kept),
     .offence = execute_kept,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-00092")},
    {.name = "execute_twice_in_one_call",
     .before = STEPS(keep_single),
     .offence = execute_kept_twice,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-00093")},
    {.name = "execute_in_a_pass_without_continuing",
     .before = STEPS(open_rendering),
     .offence = execute_plain,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-00096"),
     .after = STEPS(end_rendering)},
    {.name = "execute_continuing_outside_a_pass",
     .offence = execute_for_rendering,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-00100")},
    {.name = "execute_in_an_inline_first_subpass",
     .before = STEPS(begin_pass),
     .offence = execute_for_first_subpass,
     .rules = VKF_STRINGS(FIRST_CONTENTS_RULE),
     .after = STEPS(next_subpass, end_pass)},
    {.name = "execute_in_an_inline_later_subpass",
     .before = STEPS(open_pass, next_subpass),
     .offence = execute_for_last_subpass,
     .rules = VKF_STRINGS(LATER_CONTENTS_RULE),
     .after = STEPS(end_pass)},
    {.name = "execute_in_inline_rendering_during_feedback",
     .before = STEPS(begin_rendering, feedback_in_rendering),
     .offence = execute_for_rendering,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-flags-06024", "vkCmdExecuteCommands-None-02286"),
     .after = STEPS(end_feedback, end_rendering)},
    {.name = "execute_in_another_subpass",
     .before = STEPS(open_pass),
     .offence = execute_for_last_subpass,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-06019"),
     .after = STEPS(next_subpass, end_pass)},
    {.name = "execute_on_another_framebuffer",
     .before = STEPS(open_other_framebuffer),
     .offence = execute_for_first_subpass,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-00099"),
     .after = STEPS(next_subpass, end_pass)},
    {.name = "execute_for_rendering_in_a_render_pass",
     .before = STEPS(open_pass),
     .offence = execute_for_rendering,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pBeginInfo-06020"),
     .after = STEPS(next_subpass, end_pass)},
    {.name = "execute_for_a_render_pass_in_rendering",
     .before = STEPS(open_rendering),
     .offence = execute_for_first_subpass,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pBeginInfo-06025"),
     .after = STEPS(end_rendering)},
    {.name = "execute_with_other_flags_and_views",
     .before = STEPS(open_suspending_multiview),
     .offence = execute_for_rendering,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-flags-06026", "vkCmdExecuteCommands-viewMask-06031"),
     .after = STEPS(end_rendering, begin_resuming, end_rendering)},
    {.name = "execute_of_work_within_a_suspension",
     .offence = suspend_around_work,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-06021")},
    {.name = "execute_of_a_pass_within_a_suspension",
     .offence = suspend_around_a_pass,
     .rules = VKF_STRINGS("vkCmdExecuteCommands-pCommandBuffers-06022")},
};

int main(void)
{
    return stage_run_scripts(scripts, VKF_COUNT(scripts));
}
