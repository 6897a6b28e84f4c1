/* Work across queues and devices, and heaps that run out. */
#include <string.h>

#include "tests/shapes/shapes.h"
#include "tests/support/rig.h"

static VkQueue queue_of(struct vkf_rig_device *device, uint32_t family, uint32_t index)
{
    VkQueue queue;

    vkGetDeviceQueue(device->handle, family, index, &queue);
    assert_non_null(queue);
    return queue;
}

static VkCommandBuffer begin_for(struct vkf_rig_device *device, uint32_t family)
{
    const VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, 0, family};
    VkCommandPool usual = device->pool;

    vkf_assert_success(vkCreateCommandPool(device->handle, &info, NULL, &device->pool));
    vkf_rig_own(device, COMMAND_POOL, device->pool);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    device->pool = usual;
    return cmd;
}

static VkCommandBuffer record_fill(struct vkf_rig_device *device, uint32_t family, VkBuffer buffer, uint32_t value)
{
    VkCommandBuffer cmd = begin_for(device, family);

    vkCmdFillBuffer(cmd, buffer, 0, 4, value);
    return vkf_rig_end(cmd);
}

static void blocked_queue_holds_up_no_other(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 4, 0);
    VkSemaphore gate = vkf_rig_timeline(device, 0);
    VkFence fence = vkf_rig_fence(device, 0);
    VkQueue second = queue_of(device, VKF_SHAPES_GRAPHICS, 1);

    vkf_rig_submit_batches(
        device->queue, 1,
        &(struct vkf_rig_batch){gate, 1, .cmd = record_fill(device, VKF_SHAPES_GRAPHICS, buffer.handle, 1)}, fence);
    vkf_rig_submit_batches(second, 1,
                           &(struct vkf_rig_batch){.cmd = record_fill(device, VKF_SHAPES_GRAPHICS, buffer.handle, 2)},
                           VK_NULL_HANDLE);
    vkf_assert_success(vkQueueWaitIdle(second));
    assert_int_equal(*(uint32_t *)buffer.data, 2);
    vkf_assert_result(vkGetFenceStatus(device->handle, fence), VK_NOT_READY);
    vkf_rig_submit_batches(second, 1, &(struct vkf_rig_batch){.signal = gate, .signal_value = 1}, VK_NULL_HANDLE);
    vkf_rig_wait(device, fence);
    assert_int_equal(*(uint32_t *)buffer.data, 1);
}

enum sign { FENCE, TIMELINE, EVENT, SIGN_COUNT };

/* The transfer queue writes and reports late. The host learns of that only through a queue that waited for it. */
static void check_sign(struct vkf_rig_device *device, VkSemaphore link, enum sign sign)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 4, 0);
    VkFence fence = vkf_rig_fence(device, 0);
    VkSemaphore timeline = vkf_rig_timeline(device, 0);
    VkEvent event = vkf_rig_event(device);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    const struct vkf_rig_batch writer = {
        .cmd = record_fill(device, VKF_SHAPES_TRANSFER, buffer.handle, 77), .signal = link, .signal_value = 1};

    vkCmdSetEvent(cmd, event, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
    vkf_rig_submit_batches(queue_of(device, VKF_SHAPES_TRANSFER, 0), 1, &writer, VK_NULL_HANDLE);
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){link, 1, vkf_rig_end(cmd), timeline, 1}, fence);
    if (sign == FENCE)
        vkf_rig_wait(device, fence);
    else if (sign == TIMELINE)
        vkf_assert_success(vkf_rig_wait_for_value(device, timeline, 1, VKF_RIG_PATIENCE_NS));
    else
        vkf_rig_await_event(device, event, VK_EVENT_SET);
    assert_int_equal(*(uint32_t *)buffer.data, 77);
    vkf_assert_success(vkDeviceWaitIdle(device->handle));
}

static void any_sign_of_later_work_shows_the_writes_of_earlier_work(void **state)
{
    for (enum sign sign = 0; sign < SIGN_COUNT; sign++) {
        check_sign(*state, vkf_rig_semaphore(*state), sign);
        check_sign(*state, vkf_rig_timeline(*state, 0), sign);
    }
}

static void one_submit_can_hand_work_to_another_queue_and_await_it(void **state)
{
    struct vkf_rig_device *device = *state;
    VkSemaphore there = vkf_rig_semaphore(device);
    VkSemaphore back = vkf_rig_timeline(device, 0);
    VkFence fence = vkf_rig_fence(device, 0);

    vkf_rig_submit_batches(device->queue, 2,
                           (struct vkf_rig_batch[]){{.signal = there}, {.wait = back, .wait_value = 1}}, fence);
    vkf_rig_submit_batches(queue_of(device, VKF_SHAPES_COMPUTE, 0), 1, &(struct vkf_rig_batch){there, 0, NULL, back, 1},
                           VK_NULL_HANDLE);
    vkf_rig_wait(device, fence);
}

static void work_released_by_another_queue_sees_late_host_writes(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 8, 0);
    uint32_t *words = buffer.data;
    VkSemaphore gate = vkf_rig_timeline(device, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkCmdCopyBuffer(cmd, buffer.handle, buffer.handle, 1, &(VkBufferCopy){0, 4, 4});
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){gate, 1, .cmd = vkf_rig_end(cmd)}, VK_NULL_HANDLE);
    words[0] = 5;
    vkf_rig_submit_batches(queue_of(device, VKF_SHAPES_COMPUTE, 1), 1,
                           &(struct vkf_rig_batch){.signal = gate, .signal_value = 1}, VK_NULL_HANDLE);
    vkf_assert_success(vkQueueWaitIdle(device->queue));
    assert_int_equal(words[1], 5);
}

/* That family cannot copy query results, so they have to be fetched. */
static void timestamp_of_a_transfer_queue_arrives(void **state)
{
    struct vkf_rig_device *device = *state;
    VkQueryPool pool = vkf_rig_query_pool(device, VK_QUERY_TYPE_TIMESTAMP, 1, 0);
    VkCommandBuffer cmd = begin_for(device, VKF_SHAPES_TRANSFER);
    uint64_t stamp = 0;

    vkResetQueryPool(device->handle, pool, 0, 1);
    vkCmdWriteTimestamp(cmd, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 0);
    vkf_rig_submit_batches(queue_of(device, VKF_SHAPES_TRANSFER, 1), 1,
                           &(struct vkf_rig_batch){.cmd = vkf_rig_end(cmd)}, VK_NULL_HANDLE);
    vkf_assert_success(vkGetQueryPoolResults(device->handle, pool, 0, 1, 8, &stamp, 8,
                                             VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
    assert_int_not_equal(stamp, 0);
}

static void two_physical_devices_work_side_by_side(void **state)
{
    struct vkf_rig_device *first = *state;
    struct vkf_rig_device *second = vkf_rig_open_sibling(first, 1);
    struct vkf_rig_buffer buffers[] = {vkf_rig_mapped_buffer(first, 4, 0), vkf_rig_mapped_buffer(second, 4, 0)};
    VkSemaphore gate = vkf_rig_timeline(first, 0);

    assert_string_not_equal(first->properties.deviceName, second->properties.deviceName);
    vkf_rig_submit_batches(
        first->queue, 1,
        &(struct vkf_rig_batch){gate, 1, .cmd = record_fill(first, VKF_SHAPES_GRAPHICS, buffers[0].handle, 1)},
        VK_NULL_HANDLE);
    vkf_rig_submit_and_wait(second, 1,
                            &(VkCommandBuffer){record_fill(second, VKF_SHAPES_GRAPHICS, buffers[1].handle, 2)});
    assert_int_equal(*(uint32_t *)buffers[1].data, 2);
    vkf_rig_close_sibling(second);
    vkf_rig_signal(first, gate, 1);
    vkf_assert_success(vkQueueWaitIdle(first->queue));
    assert_int_equal(*(uint32_t *)buffers[0].data, 1);
}

static void full_heap_fails_the_allocating_call_and_recovers(void **state)
{
    enum { PIECES = 64 };
    struct vkf_rig_device *device = *state;
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, VKF_SHAPES_WINDOW_SIZE / PIECES,
                                       VKF_SHAPES_WINDOW};
    VkDeviceMemory pieces[PIECES + 1];

    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < PIECES; i++)
            vkf_assert_success(vkAllocateMemory(device->handle, &info, NULL, &pieces[i]));
        vkf_assert_result(vkAllocateMemory(device->handle, &info, NULL, &pieces[PIECES]),
                          VK_ERROR_OUT_OF_DEVICE_MEMORY);
        for (size_t i = 0; i < PIECES; i++)
            vkFreeMemory(device->handle, pieces[i], NULL);
    }
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(blocked_queue_holds_up_no_other),
        VKF_RIG_TEST(any_sign_of_later_work_shows_the_writes_of_earlier_work),
        VKF_RIG_TEST(work_released_by_another_queue_sees_late_host_writes),
        VKF_RIG_TEST(timestamp_of_a_transfer_queue_arrives),
        VKF_RIG_TEST(two_physical_devices_work_side_by_side),
        VKF_RIG_TEST(full_heap_fails_the_allocating_call_and_recovers),
        VKF_RIG_TEST(one_submit_can_hand_work_to_another_queue_and_await_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
