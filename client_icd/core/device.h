/* A logical device. Members without a note are constant once it is made. */
#pragma once

#include "client_icd/core/physical_device.h"
#include "client_icd/memory/exposure.h"

struct vkf_device {
    struct vkf_object base;
    struct vkf_physical_device *physical;
    struct vkf_offer enabled;        /* with the instance's extensions */
    VkAllocationCallbacks allocator; /* the device's, else the instance's, else zeroed */
    bool converts_ycbcr, inherits_queries, nests_commands, addresses_buffers;
    VkfBufferClasses buffer_classes;
    VkBufferUsageFlags surveyed_usages; /* a buffer with any other is of no class */
    atomic_bool destroyed;              /* the server's twin is gone, and all its children with it */

    /* Under the link's state lock. */
    struct vkf_queue **queues;
    uint32_t queue_count;
    struct vkf_allowance {
        uint64_t granted, left;
    } allowances[VK_MAX_MEMORY_HEAPS];
    uint32_t allocation_count;
    uint32_t importing_types, refusing_types; /* real ones; both empty until the worker has tried the shared file */

    uint32_t child_count; /* under the object table's lock */
    struct vkf_exposures exposures;
    atomic_uint_least64_t small_shadows; /* bytes of mirrors that are shadowed whole by choice */
    atomic_uint query_mirror_count;
    atomic_uint gated_count; /* of pending submissions */
};

static inline struct vkf_device *vkf_device_from(VkDevice handle)
{
    return (struct vkf_device *)handle;
}

static inline VkDevice vkf_device_handle(struct vkf_device *device)
{
    return (VkDevice)device;
}
