/* A logical device of the real driver. The state of its entry. */
#pragma once

#include "server/worker/session.h"

struct vkf_worker_device {
    struct vkf_session *session;
    struct vkf_entry *entry;
    struct vkf_worker_physical_device *physical;
    VkDevice handle;
    struct vkf_dispatch vk;
    uint32_t shared_types; /* those that it imports the client's file as */
    PFN_vkGetMemoryHostPointerPropertiesEXT get_host_pointer_properties;
    struct vkf_list queues;
    pthread_mutex_t event_lock; /* among the queues' threads, from reading events until they are reported */
};
