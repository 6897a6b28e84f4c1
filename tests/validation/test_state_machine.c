/* Rules that take more than every device has: other queue families, video, debug markers, inherited queries. */
#include <stdlib.h>

#include "client_icd/validate/execute.h"
#include "client_icd/validate/passes.h"
#include "client_icd/validate/scopes.h"
#include "client_icd/validate/submit.h"
#include "tests/support/random.h"
#include "tests/validation/machine.h"

static const VkRenderPassBeginInfo pass = {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO};
static const VkSubpassBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_SUBPASS_BEGIN_INFO};
static const VkSubpassEndInfo end = {.sType = VK_STRUCTURE_TYPE_SUBPASS_END_INFO};
static const VkRenderingInfo rendering = {.sType = VK_STRUCTURE_TYPE_RENDERING_INFO};

static const struct vkf_active_query occlusion = {.pool = (VkQueryPool)1, .type = VK_QUERY_TYPE_OCCLUSION};

static struct vkf_recording *resolve(const struct vkf_recording *primary VKF_UNUSED, VkCommandBuffer handle)
{
    return (struct vkf_recording *)handle;
}

static bool execute(struct vkf_recording *primary, struct vkf_recording *secondary)
{
    return vkf_check_execute(primary, 1, &(VkCommandBuffer){(VkCommandBuffer)secondary}, resolve);
}

static void expect_one(bool allowed, const char *command, const char *rule)
{
    char *vuid = vkf_rig_format("VUID-%s-%s", command, rule ? rule : "");

    assert_true(allowed);
    machine_expect(rule ? VKF_STRINGS(vuid) : NULL);
    free(vuid);
}

/* Every pass command in a valid order. The recording only warns, so each command finds the state that it needs. */
static void run_passes(struct vkf_recording *recording, const char *rule)
{
    const struct vkf_pass_objects objects = {.subpass_count = 2, .has_framebuffer = true};

    expect_one(vkf_check_begin_render_pass(recording, &pass, objects, 0), "vkCmdBeginRenderPass", rule);
    expect_one(vkf_check_next_subpass(recording, 0), "vkCmdNextSubpass", rule);
    expect_one(vkf_check_end_render_pass(recording), "vkCmdEndRenderPass", rule);
    expect_one(vkf_check_begin_render_pass2(recording, &pass, objects, &begin), "vkCmdBeginRenderPass2", rule);
    expect_one(vkf_check_next_subpass2(recording, &begin, &end), "vkCmdNextSubpass2", rule);
    expect_one(vkf_check_end_render_pass2(recording, &end), "vkCmdEndRenderPass2", rule);
    expect_one(vkf_check_begin_rendering(recording, &rendering), "vkCmdBeginRendering", rule);
    expect_one(vkf_check_end_rendering(recording), "vkCmdEndRendering", rule);
}

static void pass_commands_need_a_graphics_family(void **state VKF_UNUSED)
{
    run_passes(machine_begin((struct vkf_recording_traits){.queue_flags = VK_QUEUE_GRAPHICS_BIT}), NULL);
    run_passes(machine_begin((struct vkf_recording_traits){.queue_flags = VK_QUEUE_COMPUTE_BIT, .warn_only = true}),
               "commandBuffer-cmdpool");
}

static void video_scope_admits_no_pass_no_secondary_and_no_end(void **state VKF_UNUSED)
{
    struct vkf_recording *recording = machine_begin((struct vkf_recording_traits){.warn_only = true});
    struct vkf_recording *secondary = machine_begin((struct vkf_recording_traits){.secondary = true});

    vkf_assert_success(machine_end(secondary));
    recording->open.video_coding = true;
    vkf_recording_refresh(recording);
    run_passes(recording, "videocoding");
    expect_one(execute(recording, secondary), "vkCmdExecuteCommands", "videocoding");
    machine_end(recording);
    machine_expect(VKF_STRINGS("VUID-vkEndCommandBuffer-None-06991"));
}

static void only_a_secondary_must_end_its_markers(void **state VKF_UNUSED)
{
    struct vkf_recording *primary = machine_begin((struct vkf_recording_traits){0});
    struct vkf_recording *secondary = machine_begin((struct vkf_recording_traits){.secondary = true});

    primary->open.markers = secondary->open.markers = 1;
    vkf_assert_success(machine_end(primary));
    vkf_assert_result(machine_end(secondary), VK_ERROR_VALIDATION_FAILED_EXT);
    machine_expect(VKF_STRINGS("VUID-vkEndCommandBuffer-commandBuffer-00062"));
}

static void secondary_must_be_of_the_primarys_family(void **state VKF_UNUSED)
{
    struct vkf_recording *secondary = machine_begin((struct vkf_recording_traits){.secondary = true, .family = 1});

    vkf_assert_success(machine_end(secondary));
    assert_true(execute(machine_begin((struct vkf_recording_traits){.family = 1}), secondary));
    assert_false(execute(machine_begin((struct vkf_recording_traits){.family = 0}), secondary));
    machine_expect(VKF_STRINGS("VUID-vkCmdExecuteCommands-pCommandBuffers-00094"));
    assert_false(
        execute(machine_begin((struct vkf_recording_traits){.family = 1, .queue_flags = VK_QUEUE_SPARSE_BINDING_BIT}),
                secondary));
    machine_expect(VKF_STRINGS("VUID-vkCmdExecuteCommands-commandBuffer-cmdpool"));
}

static void secondary_under_a_query_needs_inherited_queries(void **state VKF_UNUSED)
{
    struct vkf_recording *secondary = machine_begin((struct vkf_recording_traits){.secondary = true});

    secondary->query_terms.occlusion = true;
    vkf_assert_success(machine_end(secondary));
    for (int enabled = 0; enabled < 2; enabled++) {
        struct vkf_recording *primary = machine_begin((struct vkf_recording_traits){.inherits_queries = enabled});
        assert_true(vkf_check_begin_query(primary, occlusion, false));
        assert_int_equal(execute(primary, secondary), enabled);
        machine_expect(enabled ? NULL : VKF_STRINGS("VUID-vkCmdExecuteCommands-commandBuffer-00101"));
    }
}

static void secondary_must_inherit_the_active_queries(void **state VKF_UNUSED)
{
    const struct vkf_active_query statistics = {
        .pool = (VkQueryPool)2, .type = VK_QUERY_TYPE_PIPELINE_STATISTICS, .statistics = 5};
    struct vkf_active_query precise = occlusion;
    struct vkf_recording *primary = machine_begin((struct vkf_recording_traits){.inherits_queries = true});
    struct vkf_recording *secondary = machine_begin((struct vkf_recording_traits){.secondary = true});

    precise.flags = VK_QUERY_CONTROL_PRECISE_BIT;
    assert_true(vkf_check_begin_query(primary, precise, false) && vkf_check_begin_query(primary, statistics, false));
    assert_true(vkf_check_begin_query(secondary, occlusion, false) &&
                vkf_check_end_query(secondary, occlusion.pool, 0, false));
    vkf_assert_success(machine_end(secondary));
    assert_false(execute(primary, secondary));
    machine_expect(VKF_STRINGS(
        "VUID-vkCmdExecuteCommands-commandBuffer-00102", "VUID-vkCmdExecuteCommands-commandBuffer-00103",
        "VUID-vkCmdExecuteCommands-commandBuffer-00104", "VUID-vkCmdExecuteCommands-pCommandBuffers-00105"));

    secondary->query_terms = (struct vkf_query_terms){.occlusion = true, .flags = precise.flags, .statistics = 7};
    secondary->usage = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
    assert_true(execute(primary, secondary));
    assert_true(vkf_check_begin_query(
        primary, (struct vkf_active_query){.pool = (VkQueryPool)3, .type = VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT},
        true));
    assert_false(execute(primary, secondary));
    machine_expect(VKF_STRINGS("VUID-vkCmdExecuteCommands-commandBuffer-07594"));
}

static bool submit(const struct vkf_submit_rules *rules, uint32_t family, struct vkf_recording *recording)
{
    struct vkf_submit_check call = {.check = vkf_check_start(recording, rules->function),
                                    .rules = rules,
                                    .family = family,
                                    .stamp = vkf_new_stamp()};

    vkf_check_submitted(&call, recording);
    vkf_check_batch_end(&call);
    return vkf_check_allows(&call.check);
}

static void primary_must_be_of_the_queues_family(void **state VKF_UNUSED)
{
    struct vkf_recording *primary = machine_begin((struct vkf_recording_traits){.family = 1});

    vkf_assert_success(machine_end(primary));
    assert_true(submit(&vkf_submit_rules, 1, primary) && submit(&vkf_submit2_rules, 1, primary));
    assert_false(submit(&vkf_submit_rules, 0, primary) || submit(&vkf_submit2_rules, 0, primary));
    machine_expect(VKF_STRINGS("VUID-vkQueueSubmit-pCommandBuffers-00074", "VUID-vkQueueSubmit2-commandBuffer-03878"));
}

enum event { WORK, PASS, SUSPEND, RESUME, EVENT_COUNT };

static bool model_allows(const enum event *events, size_t count)
{
    bool suspended = false;

    for (size_t i = 0; i < count; i++) {
        if (suspended != (events[i] == RESUME))
            return false;
        suspended = events[i] == SUSPEND;
    }
    return !suspended;
}

/* Cuts the events into primaries, and those into secondaries, at random. */
static bool summary_allows(const enum event *events, size_t count, struct vkf_random *random)
{
    static const struct vkf_suspension runs[] = {[WORK] = {.before = VKF_INTRUDING_WORK},
                                                 [PASS] = {.before = VKF_INTRUDING_PASS},
                                                 [SUSPEND] = {.before = VKF_INTRUDING_PASS, .suspends = 1},
                                                 [RESUME] = {.resumes = 1}};
    struct vkf_suspension levels[3] = {{0}};

    for (size_t i = 0; i < count; i++) {
        vkf_suspension_append(&levels[0], runs[events[i]]);
        uint64_t ended = i + 1 == count ? 2 : vkf_random_below(random, 3);
        for (uint64_t level = 0; level < ended; level++) {
            vkf_suspension_append(&levels[level + 1], levels[level]);
            levels[level] = (struct vkf_suspension){0};
        }
    }
    return !levels[2].resumes && !levels[2].suspends && !levels[2].between;
}

static void suspension_is_judged_alike_however_the_commands_are_divided(void **state VKF_UNUSED)
{
    struct vkf_random random;
    unsigned allowed = 0;

    vkf_random_init(&random, 6);
    for (int round = 0; round < 100000; round++) {
        enum event events[8];
        size_t count = vkf_random_between(&random, 1, VKF_COUNT(events));
        for (size_t i = 0; i < count; i++)
            events[i] = (enum event)vkf_random_below(&random, EVENT_COUNT);
        assert_int_equal(summary_allows(events, count, &random), model_allows(events, count));
        allowed += model_allows(events, count);
    }
    assert_true(allowed > 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(pass_commands_need_a_graphics_family, machine_teardown),
        cmocka_unit_test_teardown(video_scope_admits_no_pass_no_secondary_and_no_end, machine_teardown),
        cmocka_unit_test_teardown(only_a_secondary_must_end_its_markers, machine_teardown),
        cmocka_unit_test_teardown(secondary_must_be_of_the_primarys_family, machine_teardown),
        cmocka_unit_test_teardown(secondary_under_a_query_needs_inherited_queries, machine_teardown),
        cmocka_unit_test_teardown(secondary_must_inherit_the_active_queries, machine_teardown),
        cmocka_unit_test_teardown(primary_must_be_of_the_queues_family, machine_teardown),
        cmocka_unit_test(suspension_is_judged_alike_however_the_commands_are_divided),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
