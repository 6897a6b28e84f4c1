#include "examples/ferry/gpu.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>

void gpu_check(VkResult result, const char *call)
{
    if (result < 0)
        errx(EXIT_FAILURE, "%s failed with VkResult %d", call, result);
}

static bool is_suitable(struct gpu *gpu)
{
    VkQueueFamilyProperties families[16];
    uint32_t count = COUNT(families);

    vkGetPhysicalDeviceProperties(gpu->physical, &gpu->properties);
    vkGetPhysicalDeviceQueueFamilyProperties(gpu->physical, &count, families);
    for (gpu->family = 0; gpu->family < count; gpu->family++) {
        if (families[gpu->family].queueFlags & VK_QUEUE_GRAPHICS_BIT)
            return gpu->properties.apiVersion >= gpu->version;
    }
    return false;
}

static void choose_device(struct gpu *gpu)
{
    VkPhysicalDevice devices[16];
    uint32_t count = COUNT(devices);

    CHECK(vkEnumeratePhysicalDevices(gpu->instance, &count, devices));
    for (uint32_t i = 0; i < count; i++) {
        gpu->physical = devices[i];
        if (is_suitable(gpu))
            return;
    }
    errx(EXIT_FAILURE, "no device has Vulkan 1.%u and a graphics queue", VK_API_VERSION_MINOR(gpu->version));
}

static void create_device(struct gpu *gpu)
{
    const VkPhysicalDeviceVulkan13Features features = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
        .synchronization2 = VK_TRUE,
        .dynamicRendering = VK_TRUE,
    };
    const VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        .queueFamilyIndex = gpu->family,
        .queueCount = 1,
        .pQueuePriorities = &(float){1},
    };
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = gpu->version >= VK_API_VERSION_1_3 ? &features : NULL,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
    };

    CHECK(vkCreateDevice(gpu->physical, &info, NULL, &gpu->device));
    vkGetDeviceQueue(gpu->device, gpu->family, 0, &gpu->queue);
}

void gpu_init(struct gpu *gpu, uint32_t version)
{
    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = "vkferry-example",
        .apiVersion = version,
    };
    const VkInstanceCreateInfo instance = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &application,
    };

    gpu->version = version;
    CHECK(vkCreateInstance(&instance, NULL, &gpu->instance));
    choose_device(gpu);
    create_device(gpu);

    const VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .queueFamilyIndex = gpu->family,
    };
    CHECK(vkCreateCommandPool(gpu->device, &pool, NULL, &gpu->pool));
}

void gpu_finish(struct gpu *gpu)
{
    vkDestroyCommandPool(gpu->device, gpu->pool, NULL);
    vkDestroyDevice(gpu->device, NULL);
    vkDestroyInstance(gpu->instance, NULL);
}

VkCommandBuffer gpu_begin(const struct gpu *gpu)
{
    const VkCommandBufferAllocateInfo allocate = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = gpu->pool,
        .commandBufferCount = 1,
    };
    const VkCommandBufferBeginInfo begin = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
        .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT,
    };
    VkCommandBuffer cmd;

    CHECK(vkAllocateCommandBuffers(gpu->device, &allocate, &cmd));
    CHECK(vkBeginCommandBuffer(cmd, &begin));
    return cmd;
}

void gpu_run(const struct gpu *gpu, uint32_t count, const VkCommandBuffer *cmds)
{
    const VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .commandBufferCount = count,
        .pCommandBuffers = cmds,
    };
    VkFence fence;

    for (uint32_t i = 0; i < count; i++)
        CHECK(vkEndCommandBuffer(cmds[i]));
    CHECK(vkCreateFence(gpu->device, &(VkFenceCreateInfo){.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL, &fence));
    CHECK(vkQueueSubmit(gpu->queue, 1, &submit, fence));
    CHECK(vkWaitForFences(gpu->device, 1, &fence, VK_TRUE, UINT64_MAX));
    vkDestroyFence(gpu->device, fence, NULL);
    vkFreeCommandBuffers(gpu->device, gpu->pool, count, cmds);
}

static VkDeviceMemory allocate(const struct gpu *gpu, const VkMemoryRequirements *needs, VkMemoryPropertyFlags flags)
{
    VkPhysicalDeviceMemoryProperties types;

    vkGetPhysicalDeviceMemoryProperties(gpu->physical, &types);
    for (uint32_t i = 0; i < types.memoryTypeCount; i++) {
        if (!(needs->memoryTypeBits >> i & 1) || (types.memoryTypes[i].propertyFlags & flags) != flags)
            continue;
        const VkMemoryAllocateInfo info = {
            .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
            .allocationSize = needs->size,
            .memoryTypeIndex = i,
        };
        VkDeviceMemory memory;
        CHECK(vkAllocateMemory(gpu->device, &info, NULL, &memory));
        return memory;
    }
    errx(EXIT_FAILURE, "no suitable memory type has the properties %#x", flags);
}

struct buffer buffer_create_in(const struct gpu *gpu, VkBufferUsageFlags usage, VkDeviceSize size,
                               VkMemoryPropertyFlags memory)
{
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
    struct buffer buffer = {0};
    VkMemoryRequirements needs;

    CHECK(vkCreateBuffer(gpu->device, &info, NULL, &buffer.handle));
    vkGetBufferMemoryRequirements(gpu->device, buffer.handle, &needs);
    buffer.memory = allocate(gpu, &needs, memory);
    CHECK(vkBindBufferMemory(gpu->device, buffer.handle, buffer.memory, 0));
    return buffer;
}

struct buffer buffer_create(const struct gpu *gpu, VkBufferUsageFlags usage, const void *content, size_t size)
{
    struct buffer buffer =
        buffer_create_in(gpu, usage, size, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);

    CHECK(vkMapMemory(gpu->device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    if (content)
        memcpy(buffer.data, content, size);
    return buffer;
}

void buffer_destroy(const struct gpu *gpu, const struct buffer *buffer)
{
    vkDestroyBuffer(gpu->device, buffer->handle, NULL);
    vkFreeMemory(gpu->device, buffer->memory, NULL);
}

struct image image_create(const struct gpu *gpu, VkFormat format, VkExtent2D extent, VkImageUsageFlags usage)
{
    const VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {extent.width, extent.height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = usage,
    };
    struct image image = {0};
    VkMemoryRequirements needs;

    CHECK(vkCreateImage(gpu->device, &info, NULL, &image.handle));
    vkGetImageMemoryRequirements(gpu->device, image.handle, &needs);
    image.memory = allocate(gpu, &needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    CHECK(vkBindImageMemory(gpu->device, image.handle, image.memory, 0));

    bool is_depth = usage & VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    const VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image.handle,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = format,
        .subresourceRange = {is_depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    if (usage & ~(VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT))
        CHECK(vkCreateImageView(gpu->device, &view, NULL, &image.view));
    return image;
}

void image_destroy(const struct gpu *gpu, const struct image *image)
{
    vkDestroyImageView(gpu->device, image->view, NULL);
    vkDestroyImage(gpu->device, image->handle, NULL);
    vkFreeMemory(gpu->device, image->memory, NULL);
}

VkPipelineShaderStageCreateInfo stage_create(const struct gpu *gpu, VkShaderStageFlagBits kind, const uint32_t *code,
                                             size_t size)
{
    const VkShaderModuleCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = size,
        .pCode = code,
    };
    VkPipelineShaderStageCreateInfo stage = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = kind,
        .pName = "main",
    };

    CHECK(vkCreateShaderModule(gpu->device, &info, NULL, &stage.module));
    return stage;
}
