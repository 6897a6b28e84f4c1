/* Command buffers, synchronisation objects and submission. The device owns all that is made here. */
#pragma once

#include "tests/support/device.h"

/* A timeout for Vulkan's waits. */
#define VKF_RIG_PATIENCE_NS (VKF_RIG_PATIENCE_MS * UINT64_C(1000000))

/* In the initial state, from device->pool. */
VkCommandBuffer vkf_rig_command_buffer(struct vkf_rig_device *device, VkCommandBufferLevel level);

/* A new primary command buffer in the recording state, begun without flags. */
VkCommandBuffer vkf_rig_begin(struct vkf_rig_device *device);

/* Makes all earlier writes visible to all later commands and to the host. */
void vkf_rig_barrier(VkCommandBuffer cmd);

/* Submits executable command buffers as one batch. `fence` may be null. */
VkResult vkf_rig_submit(struct vkf_rig_device *device, uint32_t count, const VkCommandBuffer *cmds, VkFence fence);

void vkf_rig_wait(struct vkf_rig_device *device, VkFence fence);
void vkf_rig_submit_and_wait(struct vkf_rig_device *device, uint32_t count, const VkCommandBuffer *cmds);

/* Adds a barrier, ends the command buffer, submits it and waits. It stays executable. */
void vkf_rig_end_and_run(struct vkf_rig_device *device, VkCommandBuffer cmd);

/* One batch for vkf_rig_submit_batches(). Any handle may be null; a binary semaphore ignores its value. */
struct vkf_rig_batch {
    VkSemaphore wait;
    uint64_t wait_value;
    VkCommandBuffer cmd;
    VkSemaphore signal;
    uint64_t signal_value;
};

/* Up to four, in one vkQueueSubmit2. */
void vkf_rig_submit_batches(VkQueue queue, uint32_t count, const struct vkf_rig_batch *batches, VkFence fence);

/* Adds a barrier, ends the command buffer and returns it. */
VkCommandBuffer vkf_rig_end(VkCommandBuffer cmd);

/* Records a wait for an event that the host sets, with a barrier for the host's writes. */
void vkf_rig_wait_for_host(VkCommandBuffer cmd, VkEvent event);

/* The host's side of timelines and events. */
void vkf_rig_signal(struct vkf_rig_device *device, VkSemaphore timeline, uint64_t value);
VkResult vkf_rig_wait_for_value(struct vkf_rig_device *device, VkSemaphore timeline, uint64_t value, uint64_t timeout);
void vkf_rig_await_event(struct vkf_rig_device *device, VkEvent event, VkResult status);

VkFence vkf_rig_fence(struct vkf_rig_device *device, VkFenceCreateFlags flags);
VkSemaphore vkf_rig_semaphore(struct vkf_rig_device *device);
VkSemaphore vkf_rig_timeline(struct vkf_rig_device *device, uint64_t value);
VkEvent vkf_rig_event(struct vkf_rig_device *device);
