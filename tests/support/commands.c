#include "tests/support/commands.h"

#include "tests/support/check.h"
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
    vkf_rig_barrier(cmd);
    vkf_assert_success(vkEndCommandBuffer(cmd));
    vkf_rig_submit_and_wait(device, 1, &cmd);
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
