/* Buffers, images and their views: where each lies in mappable memory. Constant once bound. */
#pragma once

#include "client_icd/core/device.h"

/* The whole of a buffer view, and the start of the others. */
struct vkf_resource {
    struct vkf_object base;
    VkfSpan span;
};

struct vkf_buffer {
    struct vkf_resource resource;
    VkDeviceSize size;
    uint64_t usage;
    uint64_t families; /* a bit for each that shares it, or 0 if it is exclusive */
    VkfNeeds needs;    /* with the real device's memory types */
    bool wide_usage;   /* given in the chain */
    bool has_address;
    bool is_for_reading_back; /* the device can do nothing with it but copy into it */
    bool lies_at_offset;      /* its address may follow from the two below */
    VkDeviceMemory memory;
    VkDeviceSize offset;
    atomic_uint_least64_t address; /* 0 until the program has asked */
    struct vkf_exposure exposure;
};

struct vkf_image {
    struct vkf_resource resource;
    VkFormat format;
    uint32_t layers;
    VkfPlanes measured; /* with the real device's memory types */
};

struct vkf_image_view {
    struct vkf_resource resource;
    struct vkf_exposure exposure; /* once the program has its descriptor */
};

VKF_DEFINE_CAST(buffer, VkBuffer, BUFFER)
VKF_DEFINE_CAST(image, VkImage, IMAGE)
VKF_DEFINE_CAST(image_view, VkImageView, IMAGE_VIEW)

/* A span without memory for a null handle too. */
static inline VkfSpan vkf_resource_span(uint64_t id, VkObjectType type)
{
    const struct vkf_resource *resource = vkf_object_find(id, type);
    return resource ? resource->span : (VkfSpan){0};
}

/* Fills in the program's structures, with the memory types that it knows. */
void vkf_needs_report(VkDevice device, const VkfNeeds *needs, VkMemoryRequirements2 *out);

/* Gives the result to the VkBindMemoryStatus in a binding's chain, if there is one. */
void vkf_binding_report(const void *chain, VkResult result);
