/* Memory, buffers and images, and reading them back. The device owns all that is made here. */
#pragma once

#include "tests/support/device.h"

#define VKF_RIG_MAPPABLE (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)

/* Each buffer and image has an allocation to itself, and can be a transfer's source and destination. */
struct vkf_rig_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceSize size;
    void *data; /* NULL unless mapped */
};

struct vkf_rig_image {
    VkImage handle;
    VkDeviceMemory memory;
    VkImageView view; /* null if the usage allows none */
    VkFormat format;
    VkExtent2D extent;
    VkImageAspectFlags aspects;
};

/* The first of the `allowed` types that has these properties. */
uint32_t vkf_rig_memory_type(const struct vkf_rig_device *device, uint32_t allowed, VkMemoryPropertyFlags properties);

VkDeviceMemory vkf_rig_memory(struct vkf_rig_device *device, const VkMemoryRequirements *requirements,
                              VkMemoryPropertyFlags properties, VkMemoryAllocateFlags flags);

/* Without memory, for a test that binds its own. */
VkBuffer vkf_rig_unbound_buffer(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage);

/* Coherent and persistently mapped. Its content is undefined, as is that of the next two. */
struct vkf_rig_buffer vkf_rig_mapped_buffer(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage);

/* Device-local and not mapped. */
struct vkf_rig_buffer vkf_rig_local_buffer(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage);

/* Not mapped, in the first type that has these properties. */
struct vkf_rig_buffer vkf_rig_buffer_in(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage,
                                        VkMemoryPropertyFlags properties);

/* Two-dimensional, with one level and layer, and already in VK_IMAGE_LAYOUT_GENERAL, which takes a submit. */
struct vkf_rig_image vkf_rig_image(struct vkf_rig_device *device, VkFormat format, uint32_t width, uint32_t height,
                                   VkImageUsageFlags usage);

/* The memory types that such images can have with linear tiling, and a mapped buffer in one of them. */
uint32_t vkf_rig_linear_image_types(struct vkf_rig_device *device);
struct vkf_rig_buffer vkf_rig_buffer_for_images(struct vkf_rig_device *device, VkDeviceSize size);

/* As vkf_rig_image(), with linear tiling, in the test's own memory. */
struct vkf_rig_image vkf_rig_linear_image(struct vkf_rig_device *device, VkFormat format, uint32_t width,
                                          uint32_t height, VkImageUsageFlags usage, VkDeviceMemory memory,
                                          VkDeviceSize offset);

VkQueryPool vkf_rig_query_pool(struct vkf_rig_device *device, VkQueryType type, uint32_t count,
                               VkQueryPipelineStatisticFlags statistics);

void vkf_rig_destroy_buffer(struct vkf_rig_device *device, const struct vkf_rig_buffer *buffer);

/* These copy through a staging buffer and wait. Images are in the general layout; of depth-stencil, depth is copied. */
void vkf_rig_write_buffer(struct vkf_rig_device *device, VkBuffer buffer, const void *bytes, size_t size);
void vkf_rig_read_buffer(struct vkf_rig_device *device, VkBuffer buffer, void *bytes, size_t size);
void vkf_rig_write_image(struct vkf_rig_device *device, const struct vkf_rig_image *image, const void *texels,
                         size_t size);
void vkf_rig_read_image(struct vkf_rig_device *device, const struct vkf_rig_image *image, void *texels, size_t size);
