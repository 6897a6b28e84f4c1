/* A buffer that a presented image is copied into, with the commands that do it. One thread at a time. */
#pragma once

#include "server/worker/device.h"

struct vkf_readback {
    struct vkf_worker_device *device;
    VkExtent2D extent;
    VkBuffer buffer;
    VkDeviceMemory memory;
    uint32_t heap;
    uint64_t charged; /* to the session's quota */
    void *mapped;
    void *shared; /* where the client reads the pixels, or NULL; equal to `mapped` if the device writes there */
    bool coherent;
    VkCommandPool pool; /* for `family`; null until the first copy */
    uint32_t family;
    VkCommandBuffer commands;
};

/* `shared` is an offset in the shared file, or 0. Needs vkf_readback_finish() also when it fails. `awaited` is as for
 * vkf_quota_charge(). */
VkResult vkf_readback_init(struct vkf_readback *readback, struct vkf_worker_device *device, VkExtent2D extent,
                           uint64_t shared, bool awaited);
void vkf_readback_finish(struct vkf_readback *readback);

/* Records `commands` for a queue of that family. The image is in the general layout. */
VkResult vkf_readback_record(struct vkf_readback *readback, uint32_t family, VkImage image);

/* The packed pixels, once the commands have finished. */
const uint32_t *vkf_readback_pixels(const struct vkf_readback *readback);

/* Sees to it that they are in the shared file. */
void vkf_readback_share(const struct vkf_readback *readback);
