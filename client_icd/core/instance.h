/* An instance: one session with a server, or none if it offers no device. */
#pragma once

#include "client_icd/core/physical_device.h"
#include "protocol/support/list.h"

struct vkf_instance {
    struct vkf_object base; /* its link is NULL if there is no session */
    struct vkf_list node;   /* among the process's instances */
    struct vkf_offer enabled;
    VkAllocationCallbacks allocator; /* zeroed if the program gave none */
    struct vkf_physical_device *devices;
    uint32_t device_count;
};

static inline struct vkf_instance *vkf_instance_from(VkInstance handle)
{
    return (struct vkf_instance *)handle;
}
