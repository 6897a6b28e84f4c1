/* Round trips and bytes. Each workload runs at two lengths, so that what opening a device costs cancels out. */
#include <stdlib.h>

#include "tests/support/rig.h"

typedef void workload(struct vkf_rig_device *device, uint32_t repeats);

static struct vkf_rig_stats measure(workload *work, uint32_t repeats)
{
    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    work(device, repeats);
    vkf_rig_close(device);
    return vkf_rig_stats_end();
}

/* A wait counts only if it has to block, so the short run may have up to this many more than the long one. */
enum { SLACK = 3 };

/* The round trips of one repeat, and those that each switch adds. */
struct cost {
    uint64_t always, without_async, without_caches;
};

static void assert_round_trips(workload *work, uint32_t repeats, struct cost cost)
{
    const uint64_t added =
        vkf_rig_disabled("async") * cost.without_async + vkf_rig_disabled("caches") * cost.without_caches;
    const uint64_t most = repeats * (cost.always + added);
    uint64_t base = measure(work, 1).round_trips;
    struct vkf_rig_stats stats = measure(work, 1 + repeats);

    if (stats.round_trips > base + most + SLACK)
        vkf_fail("%u repeats took more than %u round trips on top of %u:\n%s", repeats, (unsigned)most, (unsigned)base,
                 stats.text);
    assert_true(!added || stats.round_trips > repeats);
}

static void run_frames(struct vkf_rig_device *device, uint32_t repeats)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 8, 0);
    uint32_t *words = buffer.data;
    VkQueryPool pool = vkf_rig_query_pool(device, VK_QUERY_TYPE_TIMESTAMP, 1, 0);
    uint64_t stamps[2] = {0};

    for (uint32_t frame = 0; frame < repeats; frame++) {
        VkCommandBuffer cmd = vkf_rig_begin(device);
        words[0] = frame;
        vkCmdResetQueryPool(cmd, pool, 0, 1);
        vkCmdCopyBuffer(cmd, buffer.handle, buffer.handle, 1, &(VkBufferCopy){0, 4, 4});
        vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
        vkf_rig_end_and_run(device, cmd);
        assert_int_equal(words[1], frame);
        vkf_assert_success(vkGetQueryPoolResults(device->handle, pool, 0, 1, 8, &stamps[frame % 2], 8,
                                                 VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
        assert_true(stamps[frame % 2] > stamps[1 - frame % 2]);
        vkFreeCommandBuffers(device->handle, device->pool, 1, &cmd);
    }
}

static void frame_with_a_readback_and_a_query_costs_one_round_trip(void **state VKF_UNUSED)
{
    assert_round_trips(run_frames, 50, (struct cost){.always = 1, .without_async = 4, .without_caches = 1});
}

static void create_objects(struct vkf_rig_device *device, uint32_t repeats)
{
    for (uint32_t i = 0; i < repeats; i++) {
        struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 100 + i * 7, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT);
        vkf_rig_destroy_buffer(device, &buffer);
        vkf_rig_fence(device, 0);
        vkf_rig_semaphore(device);
        vkf_rig_event(device);
        vkf_rig_clearing_pass(device, VK_FORMAT_R8G8B8A8_UNORM);
        vkf_rig_command_buffer(device, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    }
}

static void thousands_of_objects_cost_no_round_trip(void **state VKF_UNUSED)
{
    assert_round_trips(create_objects, vkf_rig_disabled("async") ? 100 : 2000,
                       (struct cost){.without_async = 13, .without_caches = 1});
}

static void draw_a_first_picture(struct vkf_rig_device *device, uint32_t repeats VKF_UNUSED)
{
    uint32_t pixel;
    struct vkf_rig_image image = vkf_rig_image(device, VK_FORMAT_R8G8B8A8_UNORM, 1, 1, 0);

    vkf_rig_mapped_buffer(device, 64, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT);
    vkf_rig_local_buffer(device, 64, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    vkf_rig_read_image(device, &image, &pixel, sizeof pixel);
}

static void starting_costs_the_instance_the_device_and_the_image(void **state VKF_UNUSED)
{
    const struct vkf_rig_stats stats = measure(draw_a_first_picture, 1);
    const uint64_t waits =
        vkf_rig_round_trips_of(&stats, "vkWaitForFences") + vkf_rig_round_trips_of(&stats, "vkDeviceWaitIdle");

    if (vkf_rig_disabled("async") || vkf_rig_disabled("caches"))
        assert_true(stats.round_trips - waits > 3);
    else
        assert_int_equal(stats.round_trips - waits, 3);
}

static void debug_log_has_a_line_for_each_round_trip(void **state VKF_UNUSED)
{
    vkf_rig_shared_server();
    setenv("VKFERRY_LOG", "debug", 1);
    vkf_rig_capture_begin();
    const struct vkf_rig_stats stats = measure(draw_a_first_picture, 1);
    char *log = vkf_rig_capture_end();
    unsetenv("VKFERRY_LOG");

    vkf_assert_contains(log, "vkferry: vkCreateImage waited ");
    assert_int_equal(vkf_rig_occurrences(log, " us for "), stats.round_trips);
    free(log);
}

static void poll_blocked_work(struct vkf_rig_device *device, uint32_t repeats)
{
    VkSemaphore gate = vkf_rig_timeline(device, 0);
    VkFence fence = vkf_rig_fence(device, 0);
    VkEvent event = vkf_rig_event(device);
    VkQueryPool pool = vkf_rig_query_pool(device, VK_QUERY_TYPE_TIMESTAMP, 1, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    uint64_t value;

    vkResetQueryPool(device->handle, pool, 0, 1);
    vkCmdSetEvent(cmd, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){gate, 1, vkf_rig_end(cmd), gate, 2}, fence);
    for (uint32_t i = 0; i < repeats; i++) {
        vkf_assert_result(vkGetFenceStatus(device->handle, fence), VK_NOT_READY);
        vkf_assert_result(vkGetEventStatus(device->handle, event), VK_EVENT_RESET);
        vkf_assert_result(vkf_rig_wait_for_value(device, gate, 2, 0), VK_TIMEOUT);
        vkf_assert_success(vkGetSemaphoreCounterValue(device->handle, gate, &value));
        /* Without the mirror of results this is a question to the real driver. */
        if (!vkf_rig_disabled("caches"))
            vkf_assert_result(vkGetQueryPoolResults(device->handle, pool, 0, 1, 8, &value, 8, VK_QUERY_RESULT_64_BIT),
                              VK_NOT_READY);
    }
    vkf_rig_signal(device, gate, 1);
    vkf_rig_await_event(device, event, VK_EVENT_SET);
}

static void polling_sends_nothing(void **state VKF_UNUSED)
{
    /* Less than a byte for each poll. The number of echoes depends on the machine's load. */
    enum { POLLS = 400 };

    assert_true(measure(poll_blocked_work, POLLS).up.before < measure(poll_blocked_work, 0).up.before + POLLS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frame_with_a_readback_and_a_query_costs_one_round_trip),
        cmocka_unit_test(thousands_of_objects_cost_no_round_trip),
        cmocka_unit_test(starting_costs_the_instance_the_device_and_the_image),
        cmocka_unit_test(debug_log_has_a_line_for_each_round_trip),
        cmocka_unit_test(polling_sends_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
