#include "cli/doctor/trial.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/support/system.h"
#include "vkferry/macros.h"

#define PATIENCE VKF_SECONDS(30)

/* Copies grow until one takes this long, so that a slow link does not keep the doctor waiting. */
#define LONG_ENOUGH VKF_MILLISECONDS(300)
#define FIRST_SIZE VKF_KIB(64)
#define LAST_SIZE VKF_MIB(16)

enum { ROUND_TRIPS = 9, COPIES_OF_EACH_SIZE = 3, MOST_FAMILIES = 32 };

/* The first failure sticks, and makes the later steps do nothing. */
struct rig {
    VkResult result;
    VkPhysicalDeviceMemoryProperties memory;
    VkDevice device;
    VkQueue queue;
    VkFence fence;
    VkCommandPool pool;
    VkCommandBuffer commands;
    uint64_t noise;
};

struct buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    void *bytes;
};

#define STEP(rig, function, ...) ((rig)->result = (rig)->result ? (rig)->result : vkf_loader->function(__VA_ARGS__))

static uint32_t family_that_copies(VkPhysicalDevice physical)
{
    VkQueueFamilyProperties families[MOST_FAMILIES];
    uint32_t count = MOST_FAMILIES;

    vkf_loader->vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
    for (uint32_t i = 0; i < count; i++) {
        if (families[i].queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT))
            return i;
    }
    return 0;
}

static void open_device(struct rig *rig, VkPhysicalDevice physical)
{
    const VkDeviceQueueCreateInfo queue = {.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                           .queueFamilyIndex = family_that_copies(physical),
                                           .queueCount = 1,
                                           .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo device = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
    const VkCommandPoolCreateInfo pool = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                          .queueFamilyIndex = queue.queueFamilyIndex};

    vkf_loader->vkGetPhysicalDeviceMemoryProperties(physical, &rig->memory);
    if (STEP(rig, vkCreateDevice, physical, &device, NULL, &rig->device) != VK_SUCCESS) {
        rig->device = VK_NULL_HANDLE;
        return;
    }
    vkf_loader->vkGetDeviceQueue(rig->device, queue.queueFamilyIndex, 0, &rig->queue);
    STEP(rig, vkCreateFence, rig->device, &(VkFenceCreateInfo){.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL,
         &rig->fence);
    STEP(rig, vkCreateCommandPool, rig->device, &pool, NULL, &rig->pool);

    const VkCommandBufferAllocateInfo one = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = rig->pool, .commandBufferCount = 1};
    STEP(rig, vkAllocateCommandBuffers, rig->device, &one, &rig->commands);
}

/* Vulkan promises a type with each of the flags that are asked for here. Cached memory is quicker to read. */
static uint32_t type_for(const struct rig *rig, uint32_t allowed, VkMemoryPropertyFlags needed)
{
    const VkMemoryPropertyFlags liked =
        needed & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT ? VK_MEMORY_PROPERTY_HOST_CACHED_BIT : 0;
    uint32_t chosen = UINT32_MAX;

    for (uint32_t i = 0; i < rig->memory.memoryTypeCount; i++) {
        const VkMemoryPropertyFlags flags = rig->memory.memoryTypes[i].propertyFlags;
        if (!(allowed >> i & 1) || (flags & needed) != needed)
            continue;
        if ((flags & liked) == liked)
            return i;
        chosen = VKF_MIN(chosen, i);
    }
    return chosen;
}

static struct buffer create_buffer(struct rig *rig, VkDeviceSize size, VkBufferUsageFlags usage, bool mapped)
{
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
    const VkMemoryPropertyFlags on_host = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    struct buffer buffer = {0};
    VkMemoryRequirements needs;

    if (STEP(rig, vkCreateBuffer, rig->device, &info, NULL, &buffer.handle) != VK_SUCCESS)
        return (struct buffer){0};
    vkf_loader->vkGetBufferMemoryRequirements(rig->device, buffer.handle, &needs);

    const VkMemoryAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = needs.size,
        .memoryTypeIndex = type_for(rig, needs.memoryTypeBits, mapped ? on_host : VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT)};
    if (allocation.memoryTypeIndex == UINT32_MAX)
        rig->result = VK_ERROR_INITIALIZATION_FAILED;
    if (STEP(rig, vkAllocateMemory, rig->device, &allocation, NULL, &buffer.memory) != VK_SUCCESS)
        buffer.memory = VK_NULL_HANDLE;
    STEP(rig, vkBindBufferMemory, rig->device, buffer.handle, buffer.memory, 0);
    if (mapped)
        STEP(rig, vkMapMemory, rig->device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.bytes);
    return buffer;
}

static void destroy_buffer(const struct rig *rig, const struct buffer *buffer)
{
    vkf_loader->vkDestroyBuffer(rig->device, buffer->handle, NULL);
    vkf_loader->vkFreeMemory(rig->device, buffer->memory, NULL);
}

/* Returns the nanoseconds from submitting a copy, or no work if `size` is 0, until it is known to be done. */
static uint64_t time_copy(struct rig *rig, VkBuffer from, VkBuffer to, VkDeviceSize size)
{
    static const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    static const VkMemoryBarrier written = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT,
                                            VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT |
                                                VK_ACCESS_HOST_READ_BIT};
    const VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &rig->commands};

    STEP(rig, vkResetCommandPool, rig->device, rig->pool, 0);
    if (STEP(rig, vkBeginCommandBuffer, rig->commands, &begin) == VK_SUCCESS && size) {
        vkf_loader->vkCmdCopyBuffer(rig->commands, from, to, 1, &(VkBufferCopy){.size = size});
        vkf_loader->vkCmdPipelineBarrier(rig->commands, VK_PIPELINE_STAGE_TRANSFER_BIT,
                                         VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &written, 0,
                                         NULL, 0, NULL);
    }
    STEP(rig, vkEndCommandBuffer, rig->commands);

    const uint64_t start = vkf_now();
    STEP(rig, vkQueueSubmit, rig->queue, 1, &submit, rig->fence);
    STEP(rig, vkWaitForFences, rig->device, 1, &rig->fence, VK_TRUE, PATIENCE);
    const uint64_t elapsed = vkf_now() - start;
    STEP(rig, vkResetFences, rig->device, 1, &rig->fence);
    return VKF_MAX(elapsed, 1);
}

static int ascending(const void *left, const void *right)
{
    return (*(const uint64_t *)left > *(const uint64_t *)right) - (*(const uint64_t *)left < *(const uint64_t *)right);
}

static uint64_t time_round_trip(struct rig *rig)
{
    uint64_t times[ROUND_TRIPS];

    for (size_t i = 0; i < ROUND_TRIPS; i++)
        times[i] = time_copy(rig, VK_NULL_HANDLE, VK_NULL_HANDLE, 0);
    qsort(times, ROUND_TRIPS, sizeof *times, ascending);
    return times[ROUND_TRIPS / 2];
}

/* New each time and past compressing, so that every byte has to travel. */
static void fill_with_noise(struct rig *rig, uint64_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        rig->noise = rig->noise * UINT64_C(6364136223846793005) + 1;
        words[i] = rig->noise ^ rig->noise >> 29;
    }
}

/* Returns whether a larger size is worth trying. The first copies also pay for fresh pages, so the best counts. */
static bool try_size(struct rig *rig, struct vkf_trial *trial, VkDeviceSize size, uint64_t round_trip)
{
    const struct buffer up = create_buffer(rig, size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, true);
    const struct buffer held =
        create_buffer(rig, size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT, false);
    const struct buffer down = create_buffer(rig, size, VK_BUFFER_USAGE_TRANSFER_DST_BIT, true);
    uint64_t best_up = VKF_NEVER;
    uint64_t best_down = VKF_NEVER;

    for (int i = 0; rig->result == VK_SUCCESS && i < COPIES_OF_EACH_SIZE; i++) {
        fill_with_noise(rig, up.bytes, (size_t)size / sizeof(uint64_t));
        const uint64_t time_up = time_copy(rig, up.handle, held.handle, size);
        const uint64_t time_down = time_copy(rig, held.handle, down.handle, size);
        best_up = VKF_MIN(best_up, time_up);
        best_down = VKF_MIN(best_down, time_down);
        trial->exact &= memcmp(up.bytes, down.bytes, (size_t)size) == 0;
    }
    if (rig->result == VK_SUCCESS) {
        trial->up = (double)size * 1e9 / (double)best_up;
        trial->down = (double)size * 1e9 / (double)best_down;
    }
    /* After a timeout the device may still be using them. */
    if (rig->result != VK_TIMEOUT) {
        destroy_buffer(rig, &up);
        destroy_buffer(rig, &held);
        destroy_buffer(rig, &down);
    }
    return rig->result == VK_SUCCESS && VKF_MAX(best_up, best_down) < LONG_ENOUGH + round_trip;
}

VkResult vkf_trial_run(struct vkf_trial *trial, VkPhysicalDevice physical)
{
    struct rig rig = {.noise = 1};

    *trial = (struct vkf_trial){.exact = true};
    open_device(&rig, physical);
    if (!rig.device)
        return rig.result;

    const uint64_t round_trip = time_round_trip(&rig);
    trial->round_trip = (double)round_trip / 1e9;
    for (VkDeviceSize size = FIRST_SIZE; size <= LAST_SIZE && try_size(&rig, trial, size, round_trip);)
        size *= 4;
    if (rig.result == VK_TIMEOUT)
        return rig.result;

    vkf_loader->vkDestroyCommandPool(rig.device, rig.pool, NULL);
    vkf_loader->vkDestroyFence(rig.device, rig.fence, NULL);
    vkf_loader->vkDestroyDevice(rig.device, NULL);
    /* A quota may end the growing. */
    return rig.result == VK_ERROR_OUT_OF_DEVICE_MEMORY && trial->up > 0 ? VK_SUCCESS : rig.result;
}
