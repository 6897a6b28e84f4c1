/* Allocating. The traffic of mapped memory is in mirror.c. */
#include "server/worker/memory.h"

#include <stdlib.h>

#include "generated/serve.h"
#include "protocol/link/messages.h"
#include "protocol/support/system.h"
#include "server/worker/quota.h"
#include "server/worker/scrub.h"
#include "server/worker/sharing.h"

void vkf_memory_grant(struct vkf_worker_device *device)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    const VkPhysicalDeviceMemoryProperties *memory = &device->physical->memory;

    for (uint32_t heap = 0; heap < memory->memoryHeapCount; heap++)
        budget.heapBudget[heap] = memory->memoryHeaps[heap].size;
    if (device->physical->has_budget)
        device->vk.GetPhysicalDeviceMemoryProperties2(
            device->physical->handle,
            &(VkPhysicalDeviceMemoryProperties2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2,
                                                 .pNext = &budget});
    vkf_quota_cut_budget(device->physical, &budget);

    struct vkf_writer w = {0};
    vkf_put_start(&w, VKF_MESSAGE_ALLOWANCE);
    vkf_put_u64(&w, device->entry->id);
    vkf_put_u32(&w, memory->memoryHeapCount);
    for (uint32_t heap = 0; heap < memory->memoryHeapCount; heap++) {
        /* The driver's figure is an estimate, which may lag behind what this session is known to hold. */
        uint64_t own = device->physical->allocated[heap];
        uint64_t used = VKF_MAX(budget.heapUsage[heap], own);
        uint64_t most = VKF_MIN(budget.heapBudget[heap], memory->memoryHeaps[heap].size);
        vkf_put_u64(&w, vkf_quota_promise(device, heap, most - VKF_MIN(used, most)));
    }
    vkf_put_u32(&w, device->shared_types);
    vkf_session_send(device->session, VKF_KIND_REPLIES, &w, VKF_QUEUE);
    vkf_writer_finish(&w);
}

static void finish_memory(struct vkf_entry *entry)
{
    struct vkf_worker_memory *memory = entry->state;

    vkf_quota_release(entry->device, memory->type.heapIndex, memory->size);
    if (memory->shared)
        vkf_sharing_unmap(memory->shared, memory->size);
    vkf_pages_destroy(memory->shadow, memory->size);
    pthread_mutex_destroy(&memory->lock);
    free(memory);
}

static VkResult allocate_own(struct vkf_call *call, const VkMemoryAllocateInfo *info, VkDeviceMemory *handle)
{
    struct vkf_worker_device *device = call->target->device;

    return device->scrubber ? vkf_scrubber_allocate(device->scrubber, info, vkf_call_new_entry(call, 0), handle)
                            : call->vk->AllocateMemory(device->handle, info, NULL, handle);
}

/* `shared_offset` is NULL for the driver's own memory. */
static VkResult allocate(struct vkf_call *call, const VkMemoryAllocateInfo *info, const uint64_t *shared_offset,
                         VkDeviceMemory *handle)
{
    struct vkf_worker_device *device = call->target->device;
    if (info->memoryTypeIndex >= device->physical->memory.memoryTypeCount || info->allocationSize > INT64_MAX)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    struct vkf_worker_memory *memory = malloc(sizeof *memory);
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *memory = (struct vkf_worker_memory){.size = info->allocationSize,
                                         .type = device->physical->memory.memoryTypes[info->memoryTypeIndex]};
    vkf_scrubber_collect(device->scrubber);
    if (!vkf_quota_charge(device, memory->type.heapIndex, memory->size, call->tag)) {
        free(memory);
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }

    VkResult result = shared_offset ? vkf_sharing_import(device, info, *shared_offset, handle, &memory->shared)
                                    : allocate_own(call, info, handle);
    if (result != VK_SUCCESS) {
        vkf_quota_release(device, memory->type.heapIndex, memory->size);
        free(memory);
        return result;
    }

    pthread_mutex_init(&memory->lock, NULL);
    vkf_call_new_entry(call, 0)->state = memory;
    vkf_call_new_entry(call, 0)->finish = finish_memory;
    return VK_SUCCESS;
}

static VkResult renew_grant(struct vkf_call *call, VkResult result)
{
    if (call->tag)
        vkf_memory_grant(call->target->device);
    return result;
}

VkResult vkf_serve_AllocateMemory(struct vkf_call *call, struct vkf_args_AllocateMemory *args)
{
    return renew_grant(call, allocate(call, args->pAllocateInfo, NULL, args->pMemory));
}

VkResult vkf_serve_AllocateShared(struct vkf_call *call, struct vkf_args_AllocateShared *args)
{
    return renew_grant(call, allocate(call, args->pAllocateInfo, &args->offset, args->pMemory));
}
