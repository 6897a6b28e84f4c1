#include "server/worker/present/readback.h"

#include "protocol/frames/update.h"
#include "server/worker/quota.h"
#include "server/worker/sharing.h"

/* Memory that the host does not cache is many times slower to read, and the device's own is the slowest. */
static uint32_t best_type(const VkPhysicalDeviceMemoryProperties *memory, uint32_t allowed)
{
    const VkMemoryPropertyFlags ordinary = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                                           VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
    uint32_t best = UINT32_MAX;
    int best_score = -1;

    for (uint32_t i = 0; i < memory->memoryTypeCount; i++) {
        VkMemoryPropertyFlags flags = memory->memoryTypes[i].propertyFlags;
        if (!(allowed >> i & 1) || !(flags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) || flags & ~ordinary)
            continue;
        int score = 2 * !!(flags & VK_MEMORY_PROPERTY_HOST_CACHED_BIT) + !(flags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
        if (score > best_score) {
            best = i;
            best_score = score;
        }
    }
    return best;
}

static bool charge(struct vkf_readback *readback, uint64_t size, bool awaited)
{
    if (vkf_quota_charge(readback->device, readback->heap, size, awaited))
        readback->charged = size;
    return readback->charged;
}

static VkResult allocate(struct vkf_readback *readback, bool awaited)
{
    struct vkf_worker_device *device = readback->device;
    const VkPhysicalDeviceMemoryProperties *types = &device->physical->memory;
    VkMemoryRequirements needs;

    device->vk.GetBufferMemoryRequirements(device->handle, readback->buffer, &needs);
    const VkMemoryAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                       .allocationSize = needs.size,
                                       .memoryTypeIndex = best_type(types, needs.memoryTypeBits)};
    if (info.memoryTypeIndex == UINT32_MAX)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    readback->coherent = types->memoryTypes[info.memoryTypeIndex].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    readback->heap = types->memoryTypes[info.memoryTypeIndex].heapIndex;
    if (!charge(readback, needs.size, awaited))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    VkDeviceMemory memory;
    VkResult result = device->vk.AllocateMemory(device->handle, &info, NULL, &memory);
    if (result == VK_SUCCESS)
        readback->memory = memory;
    return result;
}

static VkResult init_private(struct vkf_readback *readback, const VkBufferCreateInfo *info, bool awaited)
{
    struct vkf_worker_device *device = readback->device;
    VkBuffer buffer;
    VkResult result = device->vk.CreateBuffer(device->handle, info, NULL, &buffer);

    if (result != VK_SUCCESS)
        return result;
    readback->buffer = buffer;
    result = allocate(readback, awaited);
    if (result == VK_SUCCESS)
        result = device->vk.BindBufferMemory(device->handle, buffer, readback->memory, 0);
    if (result == VK_SUCCESS)
        result = device->vk.MapMemory(device->handle, readback->memory, 0, VK_WHOLE_SIZE, 0, &readback->mapped);
    return result;
}

/* Returns false, and leaves nothing behind, if the device cannot write into the shared file. */
static bool import(struct vkf_readback *readback, const VkBufferCreateInfo *info, uint64_t offset)
{
    struct vkf_worker_device *device = readback->device;
    VkBuffer buffer;
    if (!device->shared_types || vkf_sharing_create_buffer(device, info, &buffer) != VK_SUCCESS)
        return false;

    VkMemoryRequirements needs;
    device->vk.GetBufferMemoryRequirements(device->handle, buffer, &needs);
    const VkMemoryAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = vkf_round_up(info->size, VKF_SHARED_GRANULE),
        .memoryTypeIndex = best_type(&device->physical->memory, needs.memoryTypeBits & device->shared_types)};
    VkDeviceMemory memory;
    void *pages;
    if (allocation.memoryTypeIndex == UINT32_MAX || needs.size > allocation.allocationSize ||
        vkf_sharing_import(device, &allocation, offset, &memory, &pages) != VK_SUCCESS) {
        device->vk.DestroyBuffer(device->handle, buffer, NULL);
        return false;
    }
    readback->buffer = buffer;
    readback->memory = memory;
    readback->mapped = readback->shared = pages;
    readback->coherent = true;
    readback->heap = device->physical->memory.memoryTypes[allocation.memoryTypeIndex].heapIndex;
    return true;
}

VkResult vkf_readback_init(struct vkf_readback *readback, struct vkf_worker_device *device, VkExtent2D extent,
                           uint64_t shared, bool awaited)
{
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                     .size = vkf_packed_size(extent),
                                     .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};

    *readback = (struct vkf_readback){.device = device, .extent = extent};
    if (shared && import(readback, &info, shared))
        return charge(readback, info.size, awaited)
                   ? device->vk.BindBufferMemory(device->handle, readback->buffer, readback->memory, 0)
                   : VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (shared && !(readback->shared = vkf_sharing_map(device->session, shared, info.size)))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    return init_private(readback, &info, awaited);
}

void vkf_readback_finish(struct vkf_readback *readback)
{
    struct vkf_worker_device *device = readback->device;

    device->vk.DestroyCommandPool(device->handle, readback->pool, NULL);
    device->vk.DestroyBuffer(device->handle, readback->buffer, NULL);
    device->vk.FreeMemory(device->handle, readback->memory, NULL);
    vkf_quota_release(device, readback->heap, readback->charged);
    if (readback->shared)
        vkf_sharing_unmap(readback->shared, vkf_packed_size(readback->extent));
}

static VkResult prepare_commands(struct vkf_readback *readback, uint32_t family)
{
    struct vkf_worker_device *device = readback->device;
    if (readback->pool && readback->family == family)
        return device->vk.ResetCommandPool(device->handle, readback->pool, 0);

    device->vk.DestroyCommandPool(device->handle, readback->pool, NULL);
    readback->pool = VK_NULL_HANDLE;
    readback->family = family;
    return vkf_device_create_commands(device, family, &readback->pool, &readback->commands);
}

VkResult vkf_readback_record(struct vkf_readback *readback, uint32_t family, VkImage image)
{
    static const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                                   .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    static const VkMemoryBarrier before = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                                           VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT};
    static const VkMemoryBarrier after = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                                          VK_ACCESS_HOST_READ_BIT};
    const VkBufferImageCopy whole = {.imageSubresource = {.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
                                     .imageExtent = {readback->extent.width, readback->extent.height, 1}};
    const struct vkf_dispatch *vk = &readback->device->vk;

    VkResult result = prepare_commands(readback, family);
    if (result == VK_SUCCESS)
        result = vk->BeginCommandBuffer(readback->commands, &begin);
    if (result != VK_SUCCESS)
        return result;

    /* Many programs present on the queue that drew without a semaphore, and get away with it elsewhere. */
    vk->CmdPipelineBarrier(readback->commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 1,
                           &before, 0, NULL, 0, NULL);
    vk->CmdCopyImageToBuffer(readback->commands, image, VK_IMAGE_LAYOUT_GENERAL, readback->buffer, 1, &whole);
    vk->CmdPipelineBarrier(readback->commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &after,
                           0, NULL, 0, NULL);
    return vk->EndCommandBuffer(readback->commands);
}

const uint32_t *vkf_readback_pixels(const struct vkf_readback *readback)
{
    const VkMappedMemoryRange all = {
        .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, .memory = readback->memory, .size = VK_WHOLE_SIZE};

    if (!readback->coherent)
        readback->device->vk.InvalidateMappedMemoryRanges(readback->device->handle, 1, &all);
    return readback->mapped;
}

void vkf_readback_share(const struct vkf_readback *readback)
{
    if (readback->shared != readback->mapped)
        memcpy(readback->shared, vkf_readback_pixels(readback), (size_t)vkf_packed_size(readback->extent));
}
