/* Has the device zero one allocation, through buffers that cover it. For one thread at a time. */
#pragma once

#include "protocol/support/array.h"
#include "server/worker/device.h"

struct vkf_fill {
    struct vkf_worker_device *device;
    struct vkf_array buffers;
    VkDeviceSize size;  /* that the allocation must have */
    uint32_t type_bits; /* that it may have */
    VkCommandPool pool;
    VkFence fence; /* signalled when it is done */
};

/* Needs vkf_fill_finish() also when it fails. */
VkResult vkf_fill_init(struct vkf_fill *fill, struct vkf_worker_device *device, VkDeviceSize size);
void vkf_fill_finish(struct vkf_fill *fill);

/* Later work on that queue comes after it. */
VkResult vkf_fill_submit(struct vkf_fill *fill, VkDeviceMemory memory, VkQueue queue, uint32_t family);
