/* A logical device of the real driver. The state of its entry. */
#pragma once

#include "server/worker/session.h"

/* What addresses.c has found out by trying. */
struct vkf_addressing {
    bool probed, adds_offsets;
    struct vkf_address_place {
        bool probed;
        uint32_t position;
    } in_uniform_descriptor, in_storage_descriptor;
};

struct vkf_worker_device {
    struct vkf_session *session;
    struct vkf_entry *entry;
    struct vkf_worker_physical_device *physical;
    VkDevice handle;
    struct vkf_dispatch vk;
    uint32_t shared_types; /* those that it imports the client's file as */
    PFN_vkGetMemoryHostPointerPropertiesEXT get_host_pointer_properties;
    uint64_t promised[VK_MAX_MEMORY_HEAPS]; /* what the client may allocate without waiting */
    struct vkf_scrubber *scrubber;          /* NULL if the driver's memory comes clean */
    struct vkf_list queues;
    bool overestimated; /* a buffer's needs */
    struct vkf_addressing addressing;
    pthread_mutex_t event_lock; /* among the queues' threads, from reading events until they are reported */
};

/* A pool of the worker's own with one command buffer. The pool is stored, if it could be made, also after a failure. */
VkResult vkf_device_create_commands(const struct vkf_worker_device *device, uint32_t family, VkCommandPool *pool,
                                    VkCommandBuffer *commands);
