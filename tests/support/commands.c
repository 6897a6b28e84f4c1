#include "tests/support/commands.h"

#include "tests/support/check.h"
#include "tests/support/environment.h"
#include "tests/support/objects.h"

VkCommandBuffer vkf_rig_command_buffer(struct vkf_rig_device *device, VkCommandBufferLevel level)
{
    const VkCommandBufferAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = device->pool,
        .level = level,
        .commandBufferCount = 1,
    };
    VkCommandBuffer cmd;

    vkf_assert_success(vkAllocateCommandBuffers(device->handle, &info, &cmd));
    return cmd;
}

VkCommandBuffer vkf_rig_begin(struct vkf_rig_device *device)
{
    const VkCommandBufferBeginInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer cmd = vkf_rig_command_buffer(device, VK_COMMAND_BUFFER_LEVEL_PRIMARY);

    vkf_assert_success(vkBeginCommandBuffer(cmd, &info));
    return cmd;
}

void vkf_rig_barrier(VkCommandBuffer cmd)
{
    const VkMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT,
    };

    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL, 0,
                         NULL);
}

VkResult vkf_rig_submit(struct vkf_rig_device *device, uint32_t count, const VkCommandBuffer *cmds, VkFence fence)
{
    const VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = count,
        .pCommandBuffers = cmds,
    };

    return vkQueueSubmit(device->queue, 1, &info, fence);
}

void vkf_rig_wait(struct vkf_rig_device *device, VkFence fence)
{
    vkf_assert_success(vkWaitForFences(device->handle, 1, &fence, VK_TRUE, VKF_RIG_PATIENCE_NS));
}

void vkf_rig_submit_and_wait(struct vkf_rig_device *device, uint32_t count, const VkCommandBuffer *cmds)
{
    VkFence fence = vkf_rig_fence(device, 0);

    vkf_assert_success(vkf_rig_submit(device, count, cmds, fence));
    vkf_rig_wait(device, fence);
    vkf_rig_destroy(device, FENCE, fence);
}

void vkf_rig_end_and_run(struct vkf_rig_device *device, VkCommandBuffer cmd)
{
    vkf_rig_end(cmd);
    vkf_rig_submit_and_wait(device, 1, &cmd);
}

static VkSemaphoreSubmitInfo semaphore_use(VkSemaphore semaphore, uint64_t value)
{
    return (VkSemaphoreSubmitInfo){.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO,
                                   .semaphore = semaphore,
                                   .value = value,
                                   .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
}

void vkf_rig_submit_batches(VkQueue queue, uint32_t count, const struct vkf_rig_batch *batches, VkFence fence)
{
    VkSubmitInfo2 infos[4];
    VkSemaphoreSubmitInfo waits[4];
    VkSemaphoreSubmitInfo signals[4];
    VkCommandBufferSubmitInfo cmds[4];

    assert_true(count <= VKF_COUNT(infos));
    for (uint32_t i = 0; i < count; i++) {
        waits[i] = semaphore_use(batches[i].wait, batches[i].wait_value);
        signals[i] = semaphore_use(batches[i].signal, batches[i].signal_value);
        cmds[i] = (VkCommandBufferSubmitInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, NULL, batches[i].cmd, 0};
        infos[i] = (VkSubmitInfo2){
            .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
            .waitSemaphoreInfoCount = batches[i].wait != VK_NULL_HANDLE,
            .pWaitSemaphoreInfos = &waits[i],
            .commandBufferInfoCount = batches[i].cmd != VK_NULL_HANDLE,
            .pCommandBufferInfos = &cmds[i],
            .signalSemaphoreInfoCount = batches[i].signal != VK_NULL_HANDLE,
            .pSignalSemaphoreInfos = &signals[i],
        };
    }
    vkf_assert_success(vkQueueSubmit2(queue, count, infos, fence));
}

VkCommandBuffer vkf_rig_end(VkCommandBuffer cmd)
{
    vkf_rig_barrier(cmd);
    vkf_assert_success(vkEndCommandBuffer(cmd));
    return cmd;
}

void vkf_rig_wait_for_host(VkCommandBuffer cmd, VkEvent event)
{
    const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_HOST_WRITE_BIT,
                                     VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};

    vkCmdWaitEvents(cmd, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 1, &barrier, 0,
                    NULL, 0, NULL);
}

void vkf_rig_signal(struct vkf_rig_device *device, VkSemaphore timeline, uint64_t value)
{
    const VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline, value};

    vkf_assert_success(vkSignalSemaphore(device->handle, &info));
}

VkResult vkf_rig_wait_for_value(struct vkf_rig_device *device, VkSemaphore timeline, uint64_t value, uint64_t timeout)
{
    const VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &timeline, &value};

    return vkWaitSemaphores(device->handle, &info, timeout);
}

void vkf_rig_await_event(struct vkf_rig_device *device, VkEvent event, VkResult status)
{
    uint64_t deadline = vkf_rig_now_ms() + VKF_RIG_PATIENCE_MS;

    while (vkGetEventStatus(device->handle, event) != status) {
        if (vkf_rig_now_ms() > deadline)
            vkf_fail("the event's status never became %d", status);
        vkf_rig_sleep_ms(1);
    }
}

VkFence vkf_rig_fence(struct vkf_rig_device *device, VkFenceCreateFlags flags)
{
    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = flags};
    VkFence fence;

    vkf_assert_success(vkCreateFence(device->handle, &info, device->allocator, &fence));
    vkf_rig_own(device, FENCE, fence);
    return fence;
}

static VkSemaphore create_semaphore(struct vkf_rig_device *device, const VkSemaphoreTypeCreateInfo *type)
{
    const VkSemaphoreCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = type};
    VkSemaphore semaphore;

    vkf_assert_success(vkCreateSemaphore(device->handle, &info, device->allocator, &semaphore));
    vkf_rig_own(device, SEMAPHORE, semaphore);
    return semaphore;
}

VkSemaphore vkf_rig_semaphore(struct vkf_rig_device *device)
{
    return create_semaphore(device, NULL);
}

VkSemaphore vkf_rig_timeline(struct vkf_rig_device *device, uint64_t value)
{
    const VkSemaphoreTypeCreateInfo type = {
        .sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
        .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE,
        .initialValue = value,
    };

    return create_semaphore(device, &type);
}

VkEvent vkf_rig_event(struct vkf_rig_device *device)
{
    const VkEventCreateInfo info = {.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent event;

    vkf_assert_success(vkCreateEvent(device->handle, &info, device->allocator, &event));
    vkf_rig_own(device, EVENT, event);
    return event;
}
