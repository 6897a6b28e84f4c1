/* Fences, timelines and events. */
#include <pthread.h>
#include <string.h>

#include "tests/support/rig.h"

/* For a wait that must time out. */
#define MOMENT_NS UINT64_C(2000000)

static VkCommandBuffer record_fill(struct vkf_rig_device *device, VkBuffer buffer, uint32_t index, uint32_t value)
{
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkCmdFillBuffer(cmd, buffer, index * sizeof value, sizeof value, value);
    return vkf_rig_end(cmd);
}

static uint64_t value_of(struct vkf_rig_device *device, VkSemaphore timeline)
{
    uint64_t value;

    vkf_assert_success(vkGetSemaphoreCounterValue(device->handle, timeline, &value));
    return value;
}

static void fences_are_signalled_by_their_work_and_no_sooner(void **state)
{
    struct vkf_rig_device *device = *state;
    VkSemaphore gate = vkf_rig_timeline(device, 0);
    const VkFence fences[] = {vkf_rig_fence(device, VK_FENCE_CREATE_SIGNALED_BIT), vkf_rig_fence(device, 0),
                              vkf_rig_fence(device, 0)};

    vkf_assert_success(vkGetFenceStatus(device->handle, fences[0]));
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){.wait = gate, .wait_value = 1}, fences[1]);
    vkf_assert_success(vkQueueSubmit(device->queue, 0, NULL, fences[2]));
    vkf_assert_success(vkWaitForFences(device->handle, 3, fences, VK_FALSE, 0));
    vkf_assert_result(vkWaitForFences(device->handle, 3, fences, VK_TRUE, 0), VK_TIMEOUT);
    vkf_assert_result(vkWaitForFences(device->handle, 2, fences + 1, VK_FALSE, MOMENT_NS), VK_TIMEOUT);

    vkf_rig_signal(device, gate, 1);
    vkf_assert_success(vkWaitForFences(device->handle, 3, fences, VK_TRUE, UINT64_MAX));
    vkf_assert_success(vkResetFences(device->handle, 2, fences));
    vkf_assert_result(vkGetFenceStatus(device->handle, fences[0]), VK_NOT_READY);
    vkf_assert_result(vkGetFenceStatus(device->handle, fences[1]), VK_NOT_READY);
    vkf_assert_success(vkGetFenceStatus(device->handle, fences[2]));
}

static void timeline_waits_honour_all_and_any(void **state)
{
    struct vkf_rig_device *device = *state;
    const uint64_t big = UINT64_C(1) << 40;
    const VkSemaphore timelines[] = {vkf_rig_timeline(device, big), vkf_rig_timeline(device, 0)};
    VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 2, timelines, (uint64_t[]){big, 5}};

    vkf_assert_result(vkWaitSemaphores(device->handle, &info, MOMENT_NS), VK_TIMEOUT);
    info.flags = VK_SEMAPHORE_WAIT_ANY_BIT;
    vkf_assert_success(vkWaitSemaphores(device->handle, &info, 0));
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){timelines[0], big, NULL, timelines[1], 7},
                           VK_NULL_HANDLE);
    info.flags = 0;
    vkf_assert_success(vkWaitSemaphores(device->handle, &info, VKF_RIG_PATIENCE_NS));
    assert_int_equal(value_of(device, timelines[0]), big);
    assert_int_equal(value_of(device, timelines[1]), 7);
}

static void batches_of_one_submit_take_turns_with_the_host(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 16, 0);
    VkSemaphore turns = vkf_rig_timeline(device, 0);
    VkFence fence = vkf_rig_fence(device, 0);
    struct vkf_rig_batch batches[3];

    for (uint64_t i = 0; i < VKF_COUNT(batches); i++)
        batches[i] =
            (struct vkf_rig_batch){turns, 2 * i + 1, record_fill(device, buffer.handle, 0, 100 + i), turns, 2 * i + 2};
    vkf_rig_submit_batches(device->queue, VKF_COUNT(batches), batches, fence);
    for (uint64_t i = 0; i < VKF_COUNT(batches); i++) {
        vkf_assert_result(vkGetFenceStatus(device->handle, fence), VK_NOT_READY);
        assert_int_equal(value_of(device, turns), 2 * i);
        vkf_rig_signal(device, turns, 2 * i + 1);
        vkf_assert_success(vkf_rig_wait_for_value(device, turns, 2 * i + 2, VKF_RIG_PATIENCE_NS));
        assert_int_equal(*(uint32_t *)buffer.data, 100 + i);
    }
    vkf_rig_wait(device, fence);
}

static void binary_semaphore_orders_batches_again_and_again(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 4, 0);
    VkSemaphore binary = vkf_rig_semaphore(device);

    for (uint32_t round = 1; round < 4; round++) {
        const struct vkf_rig_batch batches[] = {
            {.cmd = record_fill(device, buffer.handle, 0, 0), .signal = binary},
            {.wait = binary, .signal = binary},
            {.wait = binary, .cmd = record_fill(device, buffer.handle, 0, round)},
        };
        vkf_rig_submit_batches(device->queue, VKF_COUNT(batches), batches, VK_NULL_HANDLE);
        vkf_assert_success(vkDeviceWaitIdle(device->handle));
        assert_int_equal(*(uint32_t *)buffer.data, round);
    }
}

static void query_of_an_early_batch_arrives_while_a_later_one_waits(void **state)
{
    struct vkf_rig_device *device = *state;
    VkQueryPool pool = vkf_rig_query_pool(device, VK_QUERY_TYPE_TIMESTAMP, 1, 0);
    VkSemaphore gate = vkf_rig_timeline(device, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    uint64_t stamp = 0;
    VkResult result = VK_NOT_READY;

    /* Without the mirror the question goes to lavapipe, which answers only once its queue is idle. */
    if (vkf_rig_disabled("caches"))
        skip();
    vkResetQueryPool(device->handle, pool, 0, 1);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
    vkf_rig_submit_batches(device->queue, 2,
                           (struct vkf_rig_batch[]){{.cmd = vkf_rig_end(cmd)}, {.wait = gate, .wait_value = 1}},
                           VK_NULL_HANDLE);
    for (uint64_t end = vkf_rig_now_ms() + VKF_RIG_PATIENCE_MS; result == VK_NOT_READY && vkf_rig_now_ms() < end;)
        result = vkGetQueryPoolResults(device->handle, pool, 0, 1, sizeof stamp, &stamp, sizeof stamp,
                                       VK_QUERY_RESULT_64_BIT);
    vkf_rig_signal(device, gate, 1);
    vkf_assert_success(result);
    assert_int_not_equal(stamp, 0);
}

static void events_carry_writes_both_ways_within_one_command_buffer(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 16, 0);
    uint32_t *words = buffer.data;
    VkEvent asked = vkf_rig_event(device);
    VkEvent answered = vkf_rig_event(device);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkCmdCopyBuffer(cmd, buffer.handle, buffer.handle, 1, &(VkBufferCopy){0, 4, 4});
    vkf_rig_barrier(cmd);
    vkCmdSetEvent(cmd, asked, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkf_rig_wait_for_host(cmd, answered);
    vkCmdCopyBuffer(cmd, buffer.handle, buffer.handle, 1, &(VkBufferCopy){8, 12, 4});
    vkCmdResetEvent(cmd, answered, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkf_rig_end(cmd);

    for (uint32_t round = 1; round < 4; round++) {
        words[0] = round;
        vkf_assert_result(vkGetEventStatus(device->handle, asked), VK_EVENT_RESET);
        vkf_assert_success(vkf_rig_submit(device, 1, &cmd, VK_NULL_HANDLE));
        vkf_rig_await_event(device, asked, VK_EVENT_SET);
        words[2] = words[1] * 10;
        vkf_assert_success(vkSetEvent(device->handle, answered));
        vkf_assert_success(vkQueueWaitIdle(device->queue));
        assert_int_equal(words[3], round * 10);
        vkf_assert_result(vkGetEventStatus(device->handle, answered), VK_EVENT_RESET);
        vkf_assert_success(vkResetEvent(device->handle, asked));
    }
}

struct waiter {
    struct vkf_rig_device *device;
    VkFence fence;
    VkSemaphore timeline;
    VkResult result;
    pthread_t thread;
};

static void *wait_on_a_thread(void *argument)
{
    struct waiter *waiter = argument;

    waiter->result = waiter->fence
                         ? vkWaitForFences(waiter->device->handle, 1, &waiter->fence, VK_TRUE, VKF_RIG_PATIENCE_NS)
                         : vkf_rig_wait_for_value(waiter->device, waiter->timeline, 1, VKF_RIG_PATIENCE_NS);
    return NULL;
}

static void waits_on_other_threads_hold_up_no_call(void **state)
{
    struct vkf_rig_device *device = *state;
    VkSemaphore gate = vkf_rig_timeline(device, 0);
    struct waiter waiters[] = {{device, .fence = vkf_rig_fence(device, 0)}, {device, .timeline = gate}};

    for (size_t i = 0; i < VKF_COUNT(waiters); i++)
        assert_int_equal(pthread_create(&waiters[i].thread, NULL, wait_on_a_thread, &waiters[i]), 0);
    vkf_rig_sleep_ms(5);
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){.wait = gate, .wait_value = 1}, waiters[0].fence);

    /* These need answers from the server, whose queue is blocked by now. */
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, VKF_MIB(300), VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    vkf_rig_destroy_buffer(device, &buffer);
    vkf_assert_result(vkGetFenceStatus(device->handle, waiters[0].fence), VK_NOT_READY);
    vkf_rig_signal(device, gate, 1);
    for (size_t i = 0; i < VKF_COUNT(waiters); i++) {
        pthread_join(waiters[i].thread, NULL);
        vkf_assert_success(waiters[i].result);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(fences_are_signalled_by_their_work_and_no_sooner),
        VKF_RIG_TEST(timeline_waits_honour_all_and_any),
        VKF_RIG_TEST(batches_of_one_submit_take_turns_with_the_host),
        VKF_RIG_TEST(binary_semaphore_orders_batches_again_and_again),
        VKF_RIG_TEST(query_of_an_early_batch_arrives_while_a_later_one_waits),
        VKF_RIG_TEST(events_carry_writes_both_ways_within_one_command_buffer),
        VKF_RIG_TEST(waits_on_other_threads_hold_up_no_call),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
