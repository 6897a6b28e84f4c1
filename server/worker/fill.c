#include "server/worker/fill.h"

/* The largest buffer that every device allows. */
#define BUFFER_SIZE VKF_MIB(1024)

VkResult vkf_fill_init(struct vkf_fill *fill, struct vkf_worker_device *device, VkDeviceSize size)
{
    *fill = (struct vkf_fill){.device = device, .size = size, .type_bits = UINT32_MAX};
    for (VkDeviceSize offset = 0; offset < size; offset += BUFFER_SIZE) {
        const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                         .size = VKF_MIN(vkf_round_up(size - offset, sizeof(uint32_t)), BUFFER_SIZE),
                                         .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
        VkBuffer buffer;
        VkResult result = vkf_array_reserve(&fill->buffers, 1, sizeof buffer)
                              ? device->vk.CreateBuffer(device->handle, &info, NULL, &buffer)
                              : VK_ERROR_OUT_OF_HOST_MEMORY;
        if (result != VK_SUCCESS)
            return result;

        VkMemoryRequirements needs;
        vkf_array_push(&fill->buffers, &buffer);
        device->vk.GetBufferMemoryRequirements(device->handle, buffer, &needs);
        fill->size = VKF_MAX(fill->size, offset + needs.size);
        fill->type_bits &= needs.memoryTypeBits;
    }
    return VK_SUCCESS;
}

void vkf_fill_finish(struct vkf_fill *fill)
{
    const struct vkf_worker_device *device = fill->device;

    device->vk.DestroyFence(device->handle, fill->fence, NULL);
    device->vk.DestroyCommandPool(device->handle, fill->pool, NULL);
    vkf_array_for_each (const VkBuffer, buffer, &fill->buffers)
        device->vk.DestroyBuffer(device->handle, *buffer, NULL);
    vkf_array_finish(&fill->buffers);
}

static VkResult begin(struct vkf_fill *fill, uint32_t family, VkCommandBuffer *commands)
{
    static const VkCommandBufferBeginInfo once = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                                  .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
    const struct vkf_worker_device *device = fill->device;
    const VkResult result = vkf_device_create_commands(device, family, &fill->pool, commands);

    return result == VK_SUCCESS ? device->vk.BeginCommandBuffer(*commands, &once) : result;
}

static VkResult record(const struct vkf_fill *fill, VkDeviceMemory memory, VkCommandBuffer commands)
{
    static const VkMemoryBarrier after = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                                          VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    const struct vkf_worker_device *device = fill->device;
    VkDeviceSize offset = 0;

    vkf_array_for_each (const VkBuffer, buffer, &fill->buffers) {
        VkResult result = device->vk.BindBufferMemory(device->handle, *buffer, memory, offset);
        if (result != VK_SUCCESS)
            return result;
        device->vk.CmdFillBuffer(commands, *buffer, 0, VK_WHOLE_SIZE, 0);
        offset += BUFFER_SIZE;
    }
    device->vk.CmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1,
                                  &after, 0, NULL, 0, NULL);
    return device->vk.EndCommandBuffer(commands);
}

VkResult vkf_fill_submit(struct vkf_fill *fill, VkDeviceMemory memory, VkQueue queue, uint32_t family)
{
    static const VkFenceCreateInfo unsignalled = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    const struct vkf_worker_device *device = fill->device;
    VkCommandBuffer commands;
    VkFence fence;

    VkResult result = begin(fill, family, &commands);
    if (result == VK_SUCCESS)
        result = record(fill, memory, commands);
    if (result == VK_SUCCESS)
        result = device->vk.CreateFence(device->handle, &unsignalled, NULL, &fence);
    if (result != VK_SUCCESS)
        return result;

    const VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    fill->fence = fence;
    return device->vk.QueueSubmit(queue, 1, &info, fence);
}
