/* Run-ahead, and attempts to catch it out. */
#include <signal.h>
#include <stdlib.h>

#include "tests/shapes/shapes.h"
#include "tests/support/slow_link.h"

enum { BULK = 16 << 20, FRAMES = 12 };

struct remote {
    struct vkf_slow_link link;
    struct vkf_rig_device *device;
    struct vkf_rig_buffer bulk;
};

static void open_remote(struct remote *remote)
{
    vkf_slow_link_start(&remote->link, "20", "1000");
    remote->device = vkf_rig_open_remote(&remote->link.server, NULL);
    /* This trip and the one that made the device are all that the driver needs to know that the link is slow. */
    vkf_rig_round_trip(remote->device);
    remote->bulk = vkf_rig_local_buffer(remote->device, BULK, 0);
}

static void close_remote(struct remote *remote)
{
    vkf_rig_close(remote->device);
    vkf_slow_link_stop(&remote->link);
}

/* What is recorded next runs well after the worker has got the calls that follow the submit. */
static VkCommandBuffer begin_slowly(struct remote *remote)
{
    VkCommandBuffer cmd = vkf_rig_begin(remote->device);

    vkCmdFillBuffer(cmd, remote->bulk.handle, 0, VK_WHOLE_SIZE, 1);
    vkf_rig_barrier(cmd);
    return cmd;
}

static pid_t only_worker(void)
{
    pid_t worker;

    vkf_rig_server_await_workers(vkf_rig_shared_server(), 1);
    vkf_rig_server_workers(vkf_rig_shared_server(), &worker, 1);
    return worker;
}

/* How many of eight fence waits in a row return while the worker is stopped. */
static unsigned waits_without_a_worker(void)
{
    struct remote remote;
    open_remote(&remote);
    pid_t worker = only_worker();
    unsigned returned = 0;

    kill(worker, SIGSTOP);
    for (; returned < 8; returned++) {
        VkFence fence = vkf_rig_fence(remote.device, 0);
        VkCommandBuffer cmd = vkf_rig_end(vkf_rig_begin(remote.device));
        vkf_assert_success(vkf_rig_submit(remote.device, 1, &cmd, fence));
        if (vkWaitForFences(remote.device->handle, 1, &fence, VK_TRUE, UINT64_C(1000000000)) != VK_SUCCESS)
            break;
    }
    kill(worker, SIGCONT);
    close_remote(&remote);
    return returned;
}

/* Without async, creating and submitting wait for the worker too, so a stopped one would hang the test. */
static void need_async(void)
{
    if (vkf_rig_disabled("async"))
        skip();
}

static void lead_over_a_silent_device_is_four_submissions(VKF_UNUSED void **state)
{
    need_async();
    assert_int_equal(waits_without_a_worker(), vkf_rig_disabled("run-ahead") ? 0 : 4);
}

static void it_can_be_switched_off(VKF_UNUSED void **state)
{
    need_async();
    setenv("VKFERRY_DISABLE", "run-ahead", 1);
    unsigned returned = waits_without_a_worker();
    unsetenv("VKFERRY_DISABLE");
    assert_int_equal(returned, 0);
}

static void staging_memory_can_be_reused_at_once(VKF_UNUSED void **state)
{
    struct remote remote;
    open_remote(&remote);
    struct vkf_rig_device *device = remote.device;
    struct vkf_rig_buffer staging = vkf_rig_mapped_buffer(device, 4, 0);
    struct vkf_rig_buffer target = vkf_rig_local_buffer(device, 4 * FRAMES, 0);
    VkSemaphore timeline = vkf_rig_timeline(device, 0);

    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        *(uint32_t *)staging.data = 100 + frame;
        VkCommandBuffer cmd = begin_slowly(&remote);
        vkCmdCopyBuffer(cmd, staging.handle, target.handle, 1, &(VkBufferCopy){0, 4 * frame, 4});
        VkFence fence = vkf_rig_fence(device, 0);
        const struct vkf_rig_batch batch = {.cmd = vkf_rig_end(cmd), .signal = timeline, .signal_value = frame + 1};
        vkf_rig_submit_batches(device->queue, 1, &batch, fence);
        if (frame % 3 == 0)
            vkf_rig_wait(device, fence);
        else if (frame % 3 == 1)
            vkf_assert_success(vkf_rig_wait_for_value(device, timeline, frame + 1, VKF_RIG_PATIENCE_NS));
        else
            vkf_assert_success(vkQueueWaitIdle(device->queue));
        vkFreeCommandBuffers(device->handle, device->pool, 1, &cmd);
    }

    uint32_t words[FRAMES];
    vkf_rig_read_buffer(device, target.handle, words, sizeof words);
    for (uint32_t frame = 0; frame < FRAMES; frame++)
        assert_int_equal(words[frame], 100 + frame);
    close_remote(&remote);
}

static void later_fence_covers_an_earlier_write_event_and_query(VKF_UNUSED void **state)
{
    struct remote remote;
    open_remote(&remote);
    struct vkf_rig_device *device = remote.device;
    struct vkf_rig_buffer result = vkf_rig_mapped_buffer(device, 4, 0);
    VkEvent event = vkf_rig_event(device);
    VkQueryPool pool = vkf_rig_query_pool(device, VK_QUERY_TYPE_TIMESTAMP, 1, 0);

    for (int kind = 0; kind < 3; kind++) {
        VkCommandBuffer cmd = begin_slowly(&remote);
        if (kind == 0) {
            vkCmdFillBuffer(cmd, result.handle, 0, 4, 77);
        } else if (kind == 1) {
            vkCmdSetEvent(cmd, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
        } else {
            vkCmdResetQueryPool(cmd, pool, 0, 1);
            vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
        }
        vkf_rig_end(cmd);
        vkf_assert_success(vkf_rig_submit(device, 1, &cmd, VK_NULL_HANDLE));
        vkf_rig_end_and_run(device, vkf_rig_begin(device));

        uint64_t stamp = 0;
        if (kind == 0) {
            assert_int_equal(*(uint32_t *)result.data, 77);
        } else if (kind == 1) {
            assert_int_equal(vkGetEventStatus(device->handle, event), VK_EVENT_SET);
        } else {
            vkf_assert_success(vkGetQueryPoolResults(device->handle, pool, 0, 1, 8, &stamp, 8, VK_QUERY_RESULT_64_BIT));
            assert_int_not_equal(stamp, 0);
        }
    }
    close_remote(&remote);
}

static void first_mapping_has_what_was_written_before_the_wait(VKF_UNUSED void **state)
{
    struct remote remote;
    open_remote(&remote);
    struct vkf_rig_buffer buffer = vkf_rig_buffer_in(remote.device, 4, 0, VKF_RIG_MAPPABLE);
    VkCommandBuffer cmd = begin_slowly(&remote);

    vkCmdFillBuffer(cmd, buffer.handle, 0, 4, 55);
    vkf_rig_end_and_run(remote.device, cmd);
    vkf_assert_success(vkMapMemory(remote.device->handle, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    assert_int_equal(*(uint32_t *)buffer.data, 55);
    close_remote(&remote);
}

static void work_that_waits_for_the_host_is_not_taken_as_finished(VKF_UNUSED void **state)
{
    struct remote remote;
    open_remote(&remote);
    struct vkf_rig_device *device = remote.device;
    VkSemaphore gate = vkf_rig_timeline(device, 0);
    VkFence fence = vkf_rig_fence(device, 0);

    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){.wait = gate, .wait_value = 1}, VK_NULL_HANDLE);
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){.cmd = vkf_rig_end(vkf_rig_begin(device))}, fence);
    assert_int_equal(vkWaitForFences(device->handle, 1, &fence, VK_TRUE, UINT64_C(1000000000)), VK_TIMEOUT);
    vkf_rig_signal(device, gate, 1);
    vkf_rig_wait(device, fence);
    close_remote(&remote);
}

/* With the worker stopped, a wait can only return by running ahead. */
static VkResult wait_without_a_worker(struct remote *remote, uint32_t count, const VkFence *fences, bool all)
{
    return vkWaitForFences(remote->device->handle, count, fences, all, UINT64_C(1000000000));
}

static void polls_and_waits_for_any_one_tell_the_truth(VKF_UNUSED void **state)
{
    need_async();
    struct remote remote;
    open_remote(&remote);
    const VkFence fences[] = {vkf_rig_fence(remote.device, 0), vkf_rig_fence(remote.device, 0)};
    pid_t worker = only_worker();

    kill(worker, SIGSTOP);
    vkf_rig_submit_batches(remote.device->queue, 1, &(struct vkf_rig_batch){0}, fences[0]);
    const VkResult polled = vkGetFenceStatus(remote.device->handle, fences[0]);
    const VkResult brief = vkWaitForFences(remote.device->handle, 1, fences, VK_TRUE, 1000000);
    const VkResult any = wait_without_a_worker(&remote, 2, fences, false);
    kill(worker, SIGCONT);
    vkf_assert_result(polled, VK_NOT_READY);
    vkf_assert_result(brief, VK_TIMEOUT);
    vkf_assert_result(any, VK_TIMEOUT);
    close_remote(&remote);
}

/* Only the shapes layer has a second queue. */
static VkQueue open_two_queues(struct remote *remote)
{
    VkQueue second;

    need_async();
    if (vkf_rig_variant()->driver != &vkf_rig_shapes)
        skip();
    open_remote(remote);
    vkGetDeviceQueue(remote->device->handle, VKF_SHAPES_GRAPHICS, 1, &second);
    return second;
}

static void it_follows_a_semaphore_to_another_queue(VKF_UNUSED void **state)
{
    struct remote remote;
    VkQueue second = open_two_queues(&remote);
    const VkSemaphore semaphores[] = {vkf_rig_semaphore(remote.device), vkf_rig_timeline(remote.device, 0)};
    pid_t worker = only_worker();
    unsigned returned = 0;

    kill(worker, SIGSTOP);
    for (size_t i = 0; i < VKF_COUNT(semaphores); i++) {
        VkFence fence = vkf_rig_fence(remote.device, 0);
        vkf_rig_submit_batches(second, 1, &(struct vkf_rig_batch){.signal = semaphores[i], .signal_value = 1},
                               VK_NULL_HANDLE);
        vkf_rig_submit_batches(remote.device->queue, 1, &(struct vkf_rig_batch){.wait = semaphores[i], .wait_value = 1},
                               fence);
        returned += wait_without_a_worker(&remote, 1, &fence, true) == VK_SUCCESS;
    }
    kill(worker, SIGCONT);
    assert_int_equal(returned, vkf_rig_disabled("run-ahead") ? 0 : 2);
    close_remote(&remote);
}

static void fence_covers_what_it_waited_for_on_another_queue(VKF_UNUSED void **state)
{
    struct remote remote;
    VkQueue second = open_two_queues(&remote);
    struct vkf_rig_buffer result = vkf_rig_mapped_buffer(remote.device, 4, 0);
    VkSemaphore semaphore = vkf_rig_semaphore(remote.device);
    VkFence fence = vkf_rig_fence(remote.device, 0);
    VkCommandBuffer cmd = begin_slowly(&remote);

    vkCmdFillBuffer(cmd, result.handle, 0, 4, 66);
    vkf_rig_submit_batches(second, 1, &(struct vkf_rig_batch){.cmd = vkf_rig_end(cmd), .signal = semaphore},
                           VK_NULL_HANDLE);
    vkf_rig_submit_batches(remote.device->queue, 1, &(struct vkf_rig_batch){.wait = semaphore}, fence);
    vkf_rig_wait(remote.device, fence);
    assert_int_equal(*(uint32_t *)result.data, 66);
    close_remote(&remote);
}

/* The layer's queues share one real queue. Had the wait gone into the stream, the event could never be set. */
static void event_that_holds_up_another_queue_can_still_be_set(VKF_UNUSED void **state)
{
    struct remote remote;
    VkQueue second = open_two_queues(&remote);
    VkEvent event = vkf_rig_event(remote.device);
    VkFence fence = vkf_rig_fence(remote.device, 0);
    VkCommandBuffer cmd = vkf_rig_begin(remote.device);
    pid_t worker = only_worker();

    vkf_rig_wait_for_host(cmd, event);
    kill(worker, SIGSTOP);
    vkf_rig_submit_batches(second, 1, &(struct vkf_rig_batch){.cmd = vkf_rig_end(cmd)}, VK_NULL_HANDLE);
    vkf_rig_submit_batches(remote.device->queue, 1, &(struct vkf_rig_batch){0}, fence);
    const VkResult early = wait_without_a_worker(&remote, 1, &fence, true);
    kill(worker, SIGCONT);
    vkf_assert_result(early, VK_TIMEOUT);
    vkf_assert_success(vkSetEvent(remote.device->handle, event));
    vkf_rig_wait(remote.device, fence);
    close_remote(&remote);
}

static void objects_can_be_destroyed_and_reset_at_once(VKF_UNUSED void **state)
{
    struct remote remote;
    open_remote(&remote);
    struct vkf_rig_device *device = remote.device;
    struct vkf_rig_buffer target = vkf_rig_local_buffer(device, 4 * FRAMES, 0);
    uint32_t words[FRAMES];

    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        struct vkf_rig_buffer staging = vkf_rig_mapped_buffer(device, VKF_MIB(1), 0);
        *(uint32_t *)staging.data = 200 + frame;
        VkCommandBuffer cmd = begin_slowly(&remote);
        vkCmdCopyBuffer(cmd, staging.handle, target.handle, 1, &(VkBufferCopy){0, 4 * frame, 4});
        vkf_rig_end_and_run(device, cmd);
        vkf_rig_destroy_buffer(device, &staging);
        vkf_assert_success(vkResetCommandPool(device->handle, device->pool, 0));
    }
    vkf_rig_read_buffer(device, target.handle, words, sizeof words);
    for (uint32_t frame = 0; frame < FRAMES; frame++)
        assert_int_equal(words[frame], 200 + frame);
    close_remote(&remote);
}

/* Without their mirror, queries write no mapped memory, so the wait runs ahead and the question follows it. */
static void query_that_is_fetched_is_ready_after_the_wait(VKF_UNUSED void **state)
{
    struct remote remote;
    uint64_t stamp = 0;

    setenv("VKFERRY_DISABLE", "caches", 1);
    open_remote(&remote);
    unsetenv("VKFERRY_DISABLE");
    VkQueryPool pool = vkf_rig_query_pool(remote.device, VK_QUERY_TYPE_TIMESTAMP, 1, 0);
    VkCommandBuffer cmd = begin_slowly(&remote);
    vkCmdResetQueryPool(cmd, pool, 0, 1);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
    vkf_rig_end_and_run(remote.device, cmd);
    vkf_assert_success(vkGetQueryPoolResults(remote.device->handle, pool, 0, 1, 8, &stamp, 8, VK_QUERY_RESULT_64_BIT));
    assert_int_not_equal(stamp, 0);
    close_remote(&remote);
}

static void device_lost_meanwhile_ends_a_loop_of_frames(VKF_UNUSED void **state)
{
    struct remote remote;
    open_remote(&remote);
    const VkSubmitInfo nothing = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO};
    VkResult result = VK_SUCCESS;

    kill(only_worker(), SIGKILL);
    /* The lead, and a frame that the worker may have lived to see. */
    for (int frame = 0; result == VK_SUCCESS && frame < 8; frame++) {
        result = vkQueueSubmit(remote.device->queue, 1, &nothing, VK_NULL_HANDLE);
        result = result == VK_SUCCESS ? vkQueueWaitIdle(remote.device->queue) : result;
    }
    vkf_assert_result(result, VK_ERROR_DEVICE_LOST);
    close_remote(&remote);
}

static void device_lost_meanwhile_is_reported_when_the_device_is_awaited(VKF_UNUSED void **state)
{
    struct remote remote;
    open_remote(&remote);
    pid_t worker = only_worker();

    if (vkf_rig_disabled("run-ahead")) {
        const struct vkf_rig_batch unfinished = {.wait = vkf_rig_timeline(remote.device, 0), .wait_value = 1};
        vkf_rig_submit_batches(remote.device->queue, 1, &unfinished, VK_NULL_HANDLE);
    } else {
        kill(worker, SIGSTOP);
        vkf_rig_end_and_run(remote.device, begin_slowly(&remote));
    }
    kill(worker, SIGKILL);
    assert_int_equal(vkDeviceWaitIdle(remote.device->handle), VK_ERROR_DEVICE_LOST);
    close_remote(&remote);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lead_over_a_silent_device_is_four_submissions),
        cmocka_unit_test(it_can_be_switched_off),
        cmocka_unit_test(staging_memory_can_be_reused_at_once),
        cmocka_unit_test(later_fence_covers_an_earlier_write_event_and_query),
        cmocka_unit_test(first_mapping_has_what_was_written_before_the_wait),
        cmocka_unit_test(work_that_waits_for_the_host_is_not_taken_as_finished),
        cmocka_unit_test(polls_and_waits_for_any_one_tell_the_truth),
        cmocka_unit_test(it_follows_a_semaphore_to_another_queue),
        cmocka_unit_test(fence_covers_what_it_waited_for_on_another_queue),
        cmocka_unit_test(event_that_holds_up_another_queue_can_still_be_set),
        cmocka_unit_test(objects_can_be_destroyed_and_reset_at_once),
        cmocka_unit_test(query_that_is_fetched_is_ready_after_the_wait),
        cmocka_unit_test(device_lost_meanwhile_ends_a_loop_of_frames),
        cmocka_unit_test(device_lost_meanwhile_is_reported_when_the_device_is_awaited),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
