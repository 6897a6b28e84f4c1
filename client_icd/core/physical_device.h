/* A device of the server, as the handshake described it. Owned by its instance, and constant once made. */
#pragma once

#include "client_icd/core/object.h"
#include "client_icd/memory/types.h"
#include "generated/control.pb-c.h"
#include "protocol/codec/arena.h"
#include "protocol/codec/offer.h"

struct vkf_format {
    VkFormat format;
    VkFormatProperties2 properties;
};

struct vkf_layout_list {
    uint32_t count;
    VkImageLayout *layouts;
};

struct vkf_physical_device {
    struct vkf_object base;
    struct vkf_instance *instance;
    struct vkf_arena arena; /* owns all that the members below point to */
    struct vkf_offer offer;
    VkExtensionProperties *extensions;
    uint32_t extension_count;
    VkPhysicalDeviceProperties2 properties;
    VkPhysicalDeviceFeatures2 features;
    struct vkf_memory_types memory;
    VkQueueFamilyProperties2 *families;
    uint32_t family_count;
    bool has_device_clock;
    struct vkf_format *formats; /* the supported ones, sorted */
    size_t format_count;
    struct vkf_layout_list copy_source_layouts, copy_destination_layouts; /* of host image copies */
    char real_name[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE];
};

static inline struct vkf_physical_device *vkf_physical_device_from(VkPhysicalDevice handle)
{
    return (struct vkf_physical_device *)handle;
}

/* Gives the instance its devices. Returns NULL, or what is wrong with the description. */
const char *vkf_physical_devices_create(struct vkf_instance *instance, const Vkf__Welcome *welcome);
void vkf_physical_devices_destroy(struct vkf_instance *instance);

/* NULL for a format that the device does not support. */
const VkFormatProperties2 *vkf_physical_device_format(const struct vkf_physical_device *device, VkFormat format);
