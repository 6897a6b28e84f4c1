/* A device owns every object that the rig makes for it, and destroys them, newest first, when it is closed. */
#pragma once

#include "tests/support/device.h"

/* Hands over an object that the test made with device->allocator: vkf_rig_own(device, SAMPLER, sampler). */
#define vkf_rig_own(device, type, handle) vkf_rig_own_object((device), VK_OBJECT_TYPE_##type, (uint64_t)(handle))

/* Destroys an owned object now: vkf_rig_destroy(device, BUFFER, buffer.handle). */
#define vkf_rig_destroy(device, type, handle)                                                                          \
    vkf_rig_destroy_object((device), VK_OBJECT_TYPE_##type, (uint64_t)(handle))

void vkf_rig_own_object(struct vkf_rig_device *device, VkObjectType type, uint64_t handle);
void vkf_rig_destroy_object(struct vkf_rig_device *device, VkObjectType type, uint64_t handle);
void vkf_rig_destroy_all(struct vkf_rig_device *device);
