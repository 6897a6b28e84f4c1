#include "server/worker/scrub.h"

#include <stdlib.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "protocol/support/system.h"
#include "server/worker/fill.h"
#include "server/worker/queue.h"

/* The program's work may be waiting for a call that comes after the allocation, so these waits must end. */
#define IDLE_QUEUE_PATIENCE VKF_SECONDS(30)
#define ONLY_QUEUE_PATIENCE VKF_SECONDS(1)

enum { MAX_FAMILIES = 32, POLL_MICROSECONDS = 200 };

/* A queue that can fill. */
struct lane {
    VkQueue queue;
    uint32_t family;
};

/* A fill that is stuck behind the program's work. */
struct late_fill {
    struct vkf_fill fill;
    struct vkf_entry *memory; /* pinned */
};

struct vkf_scrubber {
    struct vkf_worker_device *device;
    struct vkf_array lanes;
    struct vkf_array late;
};

/* A software driver's memory is the worker's own, and the kernel zeroes all that Intel's driver allocates. */
bool vkf_scrub_is_needed(const struct vkf_session *session, const struct vkf_worker_physical_device *physical)
{
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              .pNext = physical->offer.version >= VK_API_VERSION_1_2 ? &driver : NULL};

    session->vk.GetPhysicalDeviceProperties2(physical->handle, &properties);
    return !session->settings->unscrubbed && properties.properties.deviceType != VK_PHYSICAL_DEVICE_TYPE_CPU &&
           driver.driverID != VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA;
}

/* Sets each family's number of queues, or zero if it cannot fill or is meant for something else, such as video. */
static void count_able_queues(const struct vkf_dispatch *vk, VkPhysicalDevice physical, uint32_t counts[MAX_FAMILIES])
{
    const VkQueueFlags able = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT;
    const VkQueueFlags ordinary = able | VK_QUEUE_SPARSE_BINDING_BIT | VK_QUEUE_PROTECTED_BIT;
    VkQueueFamilyProperties2 families[MAX_FAMILIES];
    uint32_t count = 0;

    for (uint32_t i = 0; i < MAX_FAMILIES; i++)
        families[i] = (VkQueueFamilyProperties2){.sType = VK_STRUCTURE_TYPE_QUEUE_FAMILY_PROPERTIES_2};
    vk->GetPhysicalDeviceQueueFamilyProperties2(physical, &count, NULL);
    vk->GetPhysicalDeviceQueueFamilyProperties2(physical, &(uint32_t){VKF_MIN(count, MAX_FAMILIES)}, families);
    for (uint32_t i = 0; i < MAX_FAMILIES; i++) {
        const VkQueueFlags flags = families[i].queueFamilyProperties.queueFlags;
        const bool suits = flags & VK_QUEUE_GRAPHICS_BIT || (flags & able && !(flags & ~ordinary));
        counts[i] = suits ? families[i].queueFamilyProperties.queueCount : 0;
    }
}

/* The last, since the first is the one that programs keep busy. UINT32_MAX if there is none. */
static uint32_t family_with_room(struct vkf_call *call, const VkDeviceCreateInfo *info)
{
    const struct vkf_worker_physical_device *physical = call->target->state;
    uint32_t left[MAX_FAMILIES];
    uint32_t family = MAX_FAMILIES - 1;

    count_able_queues(call->vk, physical->handle, left);
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *asked = &info->pQueueCreateInfos[i];
        if (asked->queueFamilyIndex < MAX_FAMILIES)
            left[asked->queueFamilyIndex] -= VKF_MIN(left[asked->queueFamilyIndex], asked->queueCount);
    }
    while (family != UINT32_MAX && !left[family])
        family--;
    return family;
}

bool vkf_scrub_add_queue(struct vkf_call *call, VkDeviceCreateInfo *info)
{
    const uint32_t family = family_with_room(call, info);
    const uint32_t count = info->queueCreateInfoCount;
    if (family == UINT32_MAX)
        return true;

    VkDeviceQueueCreateInfo *all = vkf_arena_take(&call->arena, (count + UINT64_C(1)) * sizeof *all);
    if (!all)
        return false;
    VkDeviceQueueCreateInfo *grown = &all[count];
    *grown = (VkDeviceQueueCreateInfo){.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueFamilyIndex = family};
    for (uint32_t i = 0; i < count; i++) {
        all[i] = info->pQueueCreateInfos[i];
        if (all[i].queueFamilyIndex == family && !all[i].flags)
            grown = &all[i];
    }

    float *priorities = vkf_arena_take(&call->arena, (grown->queueCount + UINT64_C(1)) * sizeof *priorities);
    if (!priorities)
        return false;
    for (uint32_t i = 0; i < grown->queueCount; i++)
        priorities[i] = grown->pQueuePriorities[i];
    priorities[grown->queueCount++] = 1;
    grown->pQueuePriorities = priorities;
    info->pQueueCreateInfos = all;
    info->queueCreateInfoCount += grown == &all[count];
    return true;
}

struct vkf_scrubber *vkf_scrubber_create(struct vkf_worker_device *device, const VkDeviceCreateInfo *info)
{
    struct vkf_scrubber *scrubber = calloc(1, sizeof *scrubber);
    uint32_t able[MAX_FAMILIES];
    if (!scrubber)
        return NULL;

    scrubber->device = device;
    count_able_queues(&device->vk, device->physical->handle, able);
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *asked = &info->pQueueCreateInfos[i];
        struct lane lane = {.family = asked->queueFamilyIndex};
        if (asked->flags || lane.family >= MAX_FAMILIES)
            continue;
        for (uint32_t index = 0; index < VKF_MIN(asked->queueCount, able[lane.family]); index++) {
            device->vk.GetDeviceQueue(device->handle, lane.family, index, &lane.queue);
            if (!vkf_array_push(&scrubber->lanes, &lane)) {
                vkf_scrubber_destroy(scrubber);
                return NULL;
            }
        }
    }
    return scrubber;
}

static VkResult await_fill(const struct vkf_fill *fill, uint64_t timeout)
{
    return fill->device->vk.WaitForFences(fill->device->handle, 1, &fill->fence, VK_TRUE, timeout);
}

static void collect(struct vkf_scrubber *scrubber, uint64_t timeout)
{
    struct late_fill *all = scrubber->late.items;
    size_t kept = 0;

    vkf_array_for_each (struct late_fill, late, &scrubber->late) {
        if (await_fill(&late->fill, timeout) == VK_TIMEOUT) {
            all[kept++] = *late;
        } else {
            vkf_fill_finish(&late->fill);
            vkf_table_unpin(&scrubber->device->session->table, late->memory);
        }
    }
    scrubber->late.count = kept;
}

void vkf_scrubber_collect(struct vkf_scrubber *scrubber)
{
    if (scrubber)
        collect(scrubber, 0);
}

void vkf_scrubber_destroy(struct vkf_scrubber *scrubber)
{
    if (!scrubber)
        return;
    collect(scrubber, UINT64_MAX);
    vkf_array_finish(&scrubber->late);
    vkf_array_finish(&scrubber->lanes);
    free(scrubber);
}

static bool is_idle(struct vkf_worker_device *device, VkQueue handle)
{
    bool idle = true;

    vkf_list_for_each (node, &device->queues) {
        struct vkf_worker_queue *queue = VKF_CONTAINER_OF(node, struct vkf_worker_queue, node);
        pthread_mutex_lock(&queue->lock);
        idle &= queue->handle != handle || vkf_list_is_empty(&queue->submitted);
        pthread_mutex_unlock(&queue->lock);
    }
    return idle;
}

static const struct lane *await_idle_lane(struct vkf_scrubber *scrubber)
{
    const struct lane *lanes = scrubber->lanes.items;

    for (const uint64_t deadline = vkf_deadline(IDLE_QUEUE_PATIENCE); lanes && vkf_now() < deadline;) {
        for (size_t i = scrubber->lanes.count; i > 0; i--) {
            if (is_idle(scrubber->device, lanes[i - 1].queue))
                return &lanes[i - 1];
        }
        usleep(POLL_MICROSECONDS);
    }
    vkf_warn("refusing an allocation, since no queue is free to zero it. --no-scrub does without.");
    return NULL;
}

/* On a device's only queue, all later work follows the fill anyway, so it may be left behind: then VK_TIMEOUT. */
static VkResult run_fill(struct vkf_scrubber *scrubber, struct vkf_fill *fill, VkDeviceMemory memory)
{
    const bool only = scrubber->lanes.count == 1;
    const struct lane *lane = only ? scrubber->lanes.items : await_idle_lane(scrubber);
    if (!lane)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    VkResult result = vkf_fill_submit(fill, memory, lane->queue, lane->family);
    if (result != VK_SUCCESS)
        return result;
    if (!only || is_idle(scrubber->device, lane->queue))
        return await_fill(fill, UINT64_MAX);
    return await_fill(fill, scrubber->late.count ? 0 : ONLY_QUEUE_PATIENCE);
}

static VkResult allocate_fillable(const struct vkf_fill *fill, VkMemoryAllocateInfo info, VkDeviceMemory *memory)
{
    if (!(fill->type_bits >> info.memoryTypeIndex & 1)) {
        vkf_warn("refusing memory of type %u, which holds no buffer to zero it through. --no-scrub does without.",
                 info.memoryTypeIndex);
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }

    /* Dedicated memory takes no other buffer. Only external memory, which is not offered, insists on it. */
    VkMemoryDedicatedAllocateInfo *dedicated = VKF_FIND(info.pNext, MEMORY_DEDICATED_ALLOCATE_INFO);
    if (dedicated)
        *dedicated = (VkMemoryDedicatedAllocateInfo){.sType = dedicated->sType, .pNext = dedicated->pNext};
    info.allocationSize = fill->size;
    return fill->device->vk.AllocateMemory(fill->device->handle, &info, NULL, memory);
}

static VkResult allocate_unmappable(struct vkf_scrubber *scrubber, const VkMemoryAllocateInfo *info,
                                    struct vkf_entry *entry, VkDeviceMemory *memory)
{
    struct vkf_worker_device *device = scrubber->device;
    struct late_fill late = {.memory = entry};
    const VkPhysicalDeviceMemoryProperties *types = &device->physical->memory;

    /* The fill's buffers come first, and Vulkan allows no single allocation beyond its heap. */
    if (info->allocationSize > types->memoryHeaps[types->memoryTypes[info->memoryTypeIndex].heapIndex].size)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (!vkf_array_reserve(&scrubber->late, 1, sizeof late))
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    VkResult result = vkf_fill_init(&late.fill, device, info->allocationSize);
    if (result == VK_SUCCESS)
        result = allocate_fillable(&late.fill, *info, memory);
    const bool allocated = result == VK_SUCCESS;
    if (allocated)
        result = run_fill(scrubber, &late.fill, *memory);
    if (result == VK_TIMEOUT) {
        vkf_table_pin(&device->session->table, entry);
        vkf_array_push(&scrubber->late, &late);
        return VK_SUCCESS;
    }
    vkf_fill_finish(&late.fill);
    if (allocated && result != VK_SUCCESS)
        device->vk.FreeMemory(device->handle, *memory, NULL);
    return result;
}

static VkResult zero_through_mapping(struct vkf_worker_device *device, VkDeviceMemory memory, VkDeviceSize size)
{
    const VkMappedMemoryRange all = {
        .sType = VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, .memory = memory, .size = VK_WHOLE_SIZE};
    void *mapped;
    if (device->vk.MapMemory(device->handle, memory, 0, VK_WHOLE_SIZE, 0, &mapped) != VK_SUCCESS)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    memset(mapped, 0, (size_t)size);
    VkResult result = device->vk.FlushMappedMemoryRanges(device->handle, 1, &all);
    device->vk.UnmapMemory(device->handle, memory);
    return result;
}

VkResult vkf_scrubber_allocate(struct vkf_scrubber *scrubber, const VkMemoryAllocateInfo *info, struct vkf_entry *entry,
                               VkDeviceMemory *memory)
{
    /* No buffer fits lazy memory, which backs a tiler's transient attachments, and protected memory cannot be read. */
    const VkMemoryPropertyFlags exempt = VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT | VK_MEMORY_PROPERTY_PROTECTED_BIT;
    struct vkf_worker_device *device = scrubber->device;
    const VkMemoryPropertyFlags flags = device->physical->memory.memoryTypes[info->memoryTypeIndex].propertyFlags;

    if (!(flags & (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | exempt)))
        return allocate_unmappable(scrubber, info, entry, memory);

    VkResult result = device->vk.AllocateMemory(device->handle, info, NULL, memory);
    if (result != VK_SUCCESS || flags & exempt)
        return result;
    result = zero_through_mapping(device, *memory, info->allocationSize);
    if (result != VK_SUCCESS)
        device->vk.FreeMemory(device->handle, *memory, NULL);
    return result;
}
