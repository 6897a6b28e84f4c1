/* Suspension across command buffers, and what else a submit may name. Each case goes through both kinds of submit. */
#include "tests/validation/steps.h"

#define BATCH(...) VKF_COUNT(((VkCommandBuffer[]){__VA_ARGS__})), ((VkCommandBuffer[]){__VA_ARGS__})
#define PRIMARY_OF(...) stage_record(PRIMARY, 0, STEPS(__VA_ARGS__))

static void accept(uint32_t count, const VkCommandBuffer *cmds)
{
    vkf_rig_submit_and_wait(stage.device, count, cmds);
    vkf_assert_success(stage_submit2(count, cmds));
    vkf_assert_success(vkQueueWaitIdle(stage.device->queue));
    stage_expect(NULL);
    assert_int_equal(*(uint32_t *)stage.mark.data, MARK);
    *(uint32_t *)stage.mark.data = 0;
}

static void refuse(uint32_t count, const VkCommandBuffer *cmds, const char *rule, const char *rule2)
{
    stage_expect_refusal(count, cmds, VKF_STRINGS(rule), VKF_STRINGS(rule2));
    stage_assert_untouched_and_usable();
}

static VkCommandBuffer suspending(void)
{
    return PRIMARY_OF(write_mark, begin_suspending, end_rendering);
}

static VkCommandBuffer resuming(void)
{
    return PRIMARY_OF(set_state, begin_resuming, end_rendering, barrier);
}

static void secondary_suspends(void)
{
    execute(stage_record(SECONDARY, 0, STEPS(begin_suspending, end_rendering)));
}

static void secondary_resumes(void)
{
    execute(stage_record(SECONDARY, 0, STEPS(begin_resuming, end_rendering)));
}

static void secondary_works(void)
{
    execute(stage_record(SECONDARY, 0, STEPS(barrier)));
}

static void secondary_renders(void)
{
    execute(stage_record(SECONDARY, 0, STEPS(begin_rendering, end_rendering)));
}

static void suspension_may_span_primaries(void **state VKF_UNUSED)
{
    accept(BATCH(suspending(), resuming()));
    accept(BATCH(suspending(), PRIMARY_OF(set_state), resuming()));
    /* In vkQueueSubmit2, the Khronos layer 1.3.239 loses track at a command buffer that both resumes and suspends. */
    if (!vkf_rig_variant()->checked)
        accept(BATCH(suspending(), PRIMARY_OF(begin_resuming_and_suspending, end_rendering), resuming()));
}

static void suspension_may_span_levels(void **state VKF_UNUSED)
{
    accept(BATCH(suspending(), PRIMARY_OF(secondary_resumes, barrier)));
    accept(BATCH(PRIMARY_OF(write_mark, secondary_suspends), resuming()));
    accept(BATCH(PRIMARY_OF(write_mark, begin_suspending, end_rendering, secondary_resumes)));
}

static void suspension_must_be_resumed(void **state VKF_UNUSED)
{
    const char *rule = "VkSubmitInfo-pCommandBuffers-06014", *rule2 = "VkSubmitInfo2-commandBuffer-06010";

    refuse(BATCH(suspending()), rule, rule2);
    refuse(BATCH(PRIMARY_OF(write_mark, secondary_suspends)), rule, rule2);
}

static void resumption_must_follow_a_suspension(void **state VKF_UNUSED)
{
    const char *rule = "VkSubmitInfo-pCommandBuffers-06193", *rule2 = "VkSubmitInfo2-commandBuffer-06192";

    refuse(BATCH(resuming()), rule, rule2);
    refuse(BATCH(suspending(), resuming(), resuming()), rule, rule2);
    refuse(BATCH(PRIMARY_OF(write_mark, begin_rendering, end_rendering, secondary_resumes)), rule, rule2);
}

static void no_work_may_come_between(void **state VKF_UNUSED)
{
    const char *rule = "VkSubmitInfo-pCommandBuffers-06015", *rule2 = "VkSubmitInfo2-commandBuffer-06011";

    refuse(BATCH(suspending(), PRIMARY_OF(barrier), resuming()), rule, rule2);
    refuse(BATCH(suspending(), PRIMARY_OF(write_mark, begin_resuming, end_rendering)), rule, rule2);
    refuse(BATCH(suspending(), PRIMARY_OF(secondary_works), resuming()), rule, rule2);
    refuse(BATCH(PRIMARY_OF(begin_suspending, end_rendering, secondary_works, begin_resuming, end_rendering)), rule,
           rule2);
}

static void no_pass_may_come_between(void **state VKF_UNUSED)
{
    const char *rule = "VkSubmitInfo-pCommandBuffers-06016", *rule2 = "VkSubmitInfo2-commandBuffer-06012";

    refuse(BATCH(suspending(), PRIMARY_OF(begin_pass, next_subpass, end_pass), resuming()), rule, rule2);
    refuse(BATCH(suspending(), PRIMARY_OF(secondary_renders, secondary_resumes)), rule, rule2);
}

static void suspension_may_not_span_batches(void **state VKF_UNUSED)
{
    const VkCommandBuffer cmds[] = {suspending(), resuming()};
    const VkSubmitInfo batches[] = {
        {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &cmds[0]},
        {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &cmds[1]},
    };

    vkf_assert_result(vkQueueSubmit(stage.device->queue, 2, batches, VK_NULL_HANDLE), VK_ERROR_VALIDATION_FAILED_EXT);
    EXPECT("VkSubmitInfo-pCommandBuffers-06014", "VkSubmitInfo-pCommandBuffers-06193");
    stage_assert_untouched_and_usable();
    accept(2, cmds);
}

static void only_primaries_are_submitted(void **state VKF_UNUSED)
{
    const char *rule = "VkSubmitInfo-pCommandBuffers-parameter";
    const char *rule2 = "VkCommandBufferSubmitInfo-commandBuffer-parameter";

    refuse(BATCH(stage_record(SECONDARY, 0, STEPS(write_mark))), "VkSubmitInfo-pCommandBuffers-00075",
           "VkCommandBufferSubmitInfo-commandBuffer-03890");
    refuse(BATCH(PRIMARY_OF(write_mark), VK_NULL_HANDLE), rule, rule2);
    refuse(BATCH((VkCommandBuffer)stage.device->queue), rule, rule2);
}

static void repeating_a_primary_takes_simultaneous_use(void **state VKF_UNUSED)
{
    VkCommandBuffer single = PRIMARY_OF(write_mark);
    VkCommandBuffer shared = stage_record(PRIMARY, VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, STEPS(write_mark));

    refuse(BATCH(single, single), "vkQueueSubmit-pCommandBuffers-00071", "vkQueueSubmit2-commandBuffer-03875");
    accept(BATCH(single, shared, shared));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(suspension_may_span_primaries),
        cmocka_unit_test(suspension_may_span_levels),
        cmocka_unit_test(suspension_must_be_resumed),
        cmocka_unit_test(resumption_must_follow_a_suspension),
        cmocka_unit_test(no_work_may_come_between),
        cmocka_unit_test(no_pass_may_come_between),
        cmocka_unit_test(suspension_may_not_span_batches),
        cmocka_unit_test(only_primaries_are_submitted),
        cmocka_unit_test(repeating_a_primary_takes_simultaneous_use),
    };

    return cmocka_run_group_tests(tests, stage_setup, stage_teardown);
}
