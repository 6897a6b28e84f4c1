#include "tests/support/resources.h"

#include <string.h>

#include "tests/support/check.h"
#include "tests/support/commands.h"
#include "tests/support/objects.h"

uint32_t vkf_rig_memory_type(const struct vkf_rig_device *device, uint32_t allowed, VkMemoryPropertyFlags properties)
{
    for (uint32_t i = 0; i < device->memory.memoryTypeCount; i++) {
        if ((allowed >> i & 1) && (device->memory.memoryTypes[i].propertyFlags & properties) == properties)
            return i;
    }
    vkf_fail("none of the memory types %#x has the properties %#x", allowed, properties);
}

VkDeviceMemory vkf_rig_memory(struct vkf_rig_device *device, const VkMemoryRequirements *requirements,
                              VkMemoryPropertyFlags properties, VkMemoryAllocateFlags flags)
{
    const VkMemoryAllocateFlagsInfo flags_info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                                  .flags = flags};
    const VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = flags ? &flags_info : NULL,
        .allocationSize = requirements->size,
        .memoryTypeIndex = vkf_rig_memory_type(device, requirements->memoryTypeBits, properties),
    };
    VkDeviceMemory memory;

    vkf_assert_success(vkAllocateMemory(device->handle, &info, device->allocator, &memory));
    vkf_rig_own(device, DEVICE_MEMORY, memory);
    return memory;
}

VkBuffer vkf_rig_unbound_buffer(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage)
{
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
    VkBuffer buffer;

    vkf_assert_success(vkCreateBuffer(device->handle, &info, device->allocator, &buffer));
    vkf_rig_own(device, BUFFER, buffer);
    return buffer;
}

static struct vkf_rig_buffer create_buffer(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage,
                                           VkMemoryPropertyFlags properties, uint32_t types)
{
    bool addressed = usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    struct vkf_rig_buffer buffer = {.size = size};
    VkMemoryRequirements requirements;

    usage |= VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    buffer.handle = vkf_rig_unbound_buffer(device, size, usage);
    vkGetBufferMemoryRequirements(device->handle, buffer.handle, &requirements);
    requirements.memoryTypeBits &= types;
    buffer.memory =
        vkf_rig_memory(device, &requirements, properties, addressed ? VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT : 0);
    vkf_assert_success(vkBindBufferMemory(device->handle, buffer.handle, buffer.memory, 0));
    return buffer;
}

struct vkf_rig_buffer vkf_rig_buffer_in(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage,
                                        VkMemoryPropertyFlags properties)
{
    return create_buffer(device, size, usage, properties, UINT32_MAX);
}

static struct vkf_rig_buffer map(struct vkf_rig_device *device, struct vkf_rig_buffer buffer)
{
    vkf_assert_success(vkMapMemory(device->handle, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    return buffer;
}

struct vkf_rig_buffer vkf_rig_mapped_buffer(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage)
{
    return map(device, vkf_rig_buffer_in(device, size, usage, VKF_RIG_MAPPABLE));
}

uint32_t vkf_rig_linear_image_types(struct vkf_rig_device *device)
{
    const VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                    .imageType = VK_IMAGE_TYPE_2D,
                                    .format = VK_FORMAT_R8G8B8A8_UNORM,
                                    .extent = {1, 1, 1},
                                    .mipLevels = 1,
                                    .arrayLayers = 1,
                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                    .tiling = VK_IMAGE_TILING_LINEAR,
                                    .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
                                    .initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED};
    VkMemoryRequirements requirements;
    VkImage image;

    vkf_assert_success(vkCreateImage(device->handle, &info, device->allocator, &image));
    vkGetImageMemoryRequirements(device->handle, image, &requirements);
    vkDestroyImage(device->handle, image, device->allocator);
    return requirements.memoryTypeBits;
}

struct vkf_rig_buffer vkf_rig_buffer_for_images(struct vkf_rig_device *device, VkDeviceSize size)
{
    return map(device, create_buffer(device, size, 0, VKF_RIG_MAPPABLE, vkf_rig_linear_image_types(device)));
}

struct vkf_rig_buffer vkf_rig_local_buffer(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage)
{
    return vkf_rig_buffer_in(device, size, usage, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
}

void vkf_rig_destroy_buffer(struct vkf_rig_device *device, const struct vkf_rig_buffer *buffer)
{
    vkf_rig_destroy(device, BUFFER, buffer->handle);
    vkf_rig_destroy(device, DEVICE_MEMORY, buffer->memory);
}

static VkImageAspectFlags aspects_of(VkFormat format)
{
    switch (format) {
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT:
        return VK_IMAGE_ASPECT_DEPTH_BIT;
    case VK_FORMAT_S8_UINT:
        return VK_IMAGE_ASPECT_STENCIL_BIT;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT:
        return VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    default:
        return VK_IMAGE_ASPECT_COLOR_BIT;
    }
}

static VkImageSubresourceRange whole(const struct vkf_rig_image *image)
{
    return (VkImageSubresourceRange){.aspectMask = image->aspects, .levelCount = 1, .layerCount = 1};
}

static void create_view(struct vkf_rig_device *device, struct vkf_rig_image *image)
{
    const VkImageViewCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image->handle,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = image->format,
        .subresourceRange = whole(image),
    };

    vkf_assert_success(vkCreateImageView(device->handle, &info, device->allocator, &image->view));
    vkf_rig_own(device, IMAGE_VIEW, image->view);
}

static VkCommandBuffer begin_once(struct vkf_rig_device *device)
{
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_rig_barrier(cmd);
    return cmd;
}

static void run_once(struct vkf_rig_device *device, VkCommandBuffer cmd)
{
    vkf_rig_end_and_run(device, cmd);
    vkFreeCommandBuffers(device->handle, device->pool, 1, &cmd);
}

static void make_general(struct vkf_rig_device *device, const struct vkf_rig_image *image)
{
    const VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image->handle,
        .subresourceRange = whole(image),
    };
    VkCommandBuffer cmd = begin_once(device);

    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0,
                         NULL, 1, &barrier);
    run_once(device, cmd);
}

/* Linear if it is given memory. */
static struct vkf_rig_image create_image(struct vkf_rig_device *device, VkFormat format, uint32_t width,
                                         uint32_t height, VkImageUsageFlags usage, VkDeviceMemory memory,
                                         VkDeviceSize offset)
{
    const VkImageUsageFlags transfer = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    const VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {width, height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = memory ? VK_IMAGE_TILING_LINEAR : VK_IMAGE_TILING_OPTIMAL,
        .usage = usage | transfer,
    };
    struct vkf_rig_image image = {.format = format, .extent = {width, height}, .aspects = aspects_of(format)};
    VkMemoryRequirements requirements;

    vkf_assert_success(vkCreateImage(device->handle, &info, device->allocator, &image.handle));
    vkf_rig_own(device, IMAGE, image.handle);
    vkGetImageMemoryRequirements(device->handle, image.handle, &requirements);
    image.memory = memory ? memory : vkf_rig_memory(device, &requirements, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0);
    vkf_assert_success(vkBindImageMemory(device->handle, image.handle, image.memory, offset));
    if (usage & ~transfer)
        create_view(device, &image);
    make_general(device, &image);
    return image;
}

struct vkf_rig_image vkf_rig_image(struct vkf_rig_device *device, VkFormat format, uint32_t width, uint32_t height,
                                   VkImageUsageFlags usage)
{
    return create_image(device, format, width, height, usage, VK_NULL_HANDLE, 0);
}

struct vkf_rig_image vkf_rig_linear_image(struct vkf_rig_device *device, VkFormat format, uint32_t width,
                                          uint32_t height, VkImageUsageFlags usage, VkDeviceMemory memory,
                                          VkDeviceSize offset)
{
    return create_image(device, format, width, height, usage, memory, offset);
}

VkQueryPool vkf_rig_query_pool(struct vkf_rig_device *device, VkQueryType type, uint32_t count,
                               VkQueryPipelineStatisticFlags statistics)
{
    const VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, NULL, 0, type, count, statistics};
    VkQueryPool pool;

    vkf_assert_success(vkCreateQueryPool(device->handle, &info, device->allocator, &pool));
    vkf_rig_own(device, QUERY_POOL, pool);
    return pool;
}

void vkf_rig_write_buffer(struct vkf_rig_device *device, VkBuffer buffer, const void *bytes, size_t size)
{
    struct vkf_rig_buffer staging = vkf_rig_mapped_buffer(device, size, 0);
    VkCommandBuffer cmd = begin_once(device);

    memcpy(staging.data, bytes, size);
    vkCmdCopyBuffer(cmd, staging.handle, buffer, 1, &(VkBufferCopy){.size = size});
    run_once(device, cmd);
    vkf_rig_destroy_buffer(device, &staging);
}

void vkf_rig_read_buffer(struct vkf_rig_device *device, VkBuffer buffer, void *bytes, size_t size)
{
    struct vkf_rig_buffer staging = vkf_rig_mapped_buffer(device, size, 0);
    VkCommandBuffer cmd = begin_once(device);

    vkCmdCopyBuffer(cmd, buffer, staging.handle, 1, &(VkBufferCopy){.size = size});
    run_once(device, cmd);
    memcpy(bytes, staging.data, size);
    vkf_rig_destroy_buffer(device, &staging);
}

static VkBufferImageCopy whole_copy(const struct vkf_rig_image *image)
{
    bool has_depth = image->aspects & VK_IMAGE_ASPECT_DEPTH_BIT;

    return (VkBufferImageCopy){
        .imageSubresource = {.aspectMask = has_depth ? VK_IMAGE_ASPECT_DEPTH_BIT : image->aspects, .layerCount = 1},
        .imageExtent = {image->extent.width, image->extent.height, 1},
    };
}

void vkf_rig_write_image(struct vkf_rig_device *device, const struct vkf_rig_image *image, const void *texels,
                         size_t size)
{
    struct vkf_rig_buffer staging = vkf_rig_mapped_buffer(device, size, 0);
    VkBufferImageCopy copy = whole_copy(image);
    VkCommandBuffer cmd = begin_once(device);

    memcpy(staging.data, texels, size);
    vkCmdCopyBufferToImage(cmd, staging.handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, &copy);
    run_once(device, cmd);
    vkf_rig_destroy_buffer(device, &staging);
}

void vkf_rig_read_image(struct vkf_rig_device *device, const struct vkf_rig_image *image, void *texels, size_t size)
{
    struct vkf_rig_buffer staging = vkf_rig_mapped_buffer(device, size, 0);
    VkBufferImageCopy copy = whole_copy(image);
    VkCommandBuffer cmd = begin_once(device);

    vkCmdCopyImageToBuffer(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL, staging.handle, 1, &copy);
    run_once(device, cmd);
    memcpy(texels, staging.data, size);
    vkf_rig_destroy_buffer(device, &staging);
}
