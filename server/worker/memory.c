/* Allocating. The traffic of mapped memory is in mirror.c. */
#include "server/worker/memory.h"

#include <stdlib.h>

#include "generated/serve.h"
#include "protocol/link/messages.h"
#include "protocol/support/system.h"

/* A grant reserves nothing, so it is a small part of what is free: other programs allocate too. */
#define MAX_GRANT VKF_MIB(256)
enum { GRANTED_SHARE = 8 };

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

    struct vkf_writer w = {0};
    vkf_put_start(&w, VKF_MESSAGE_ALLOWANCE);
    vkf_put_u64(&w, device->entry->id);
    vkf_put_u32(&w, memory->memoryHeapCount);
    for (uint32_t heap = 0; heap < memory->memoryHeapCount; heap++) {
        /* The driver's figure is an estimate, which may lag behind what this session is known to hold. */
        uint64_t own = device->physical->allocated[heap];
        uint64_t used = VKF_MAX(budget.heapUsage[heap], own);
        uint64_t unused = budget.heapBudget[heap] - VKF_MIN(used, budget.heapBudget[heap]);
        vkf_put_u64(&w, VKF_MIN(unused / GRANTED_SHARE, MAX_GRANT));
    }
    vkf_session_send(device->session, VKF_KIND_REPLIES, &w, VKF_QUEUE);
    vkf_writer_finish(&w);
}

static void finish_memory(struct vkf_entry *entry)
{
    struct vkf_worker_memory *memory = entry->state;

    entry->device->physical->allocated[memory->type.heapIndex] -= memory->size;
    vkf_pages_destroy(memory->shadow, memory->size);
    pthread_mutex_destroy(&memory->lock);
    free(memory);
}

static VkResult allocate(struct vkf_call *call, struct vkf_args_AllocateMemory *args)
{
    struct vkf_worker_device *device = call->target->device;
    const VkMemoryAllocateInfo *info = args->pAllocateInfo;
    if (info->memoryTypeIndex >= device->physical->memory.memoryTypeCount || info->allocationSize > INT64_MAX)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    struct vkf_worker_memory *memory = malloc(sizeof *memory);
    VkResult result =
        memory ? call->vk->AllocateMemory(args->device, info, NULL, args->pMemory) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        free(memory);
        return result;
    }

    *memory = (struct vkf_worker_memory){.size = info->allocationSize,
                                         .type = device->physical->memory.memoryTypes[info->memoryTypeIndex]};
    pthread_mutex_init(&memory->lock, NULL);
    device->physical->allocated[memory->type.heapIndex] += memory->size;
    vkf_call_new_entry(call, 0)->state = memory;
    vkf_call_new_entry(call, 0)->finish = finish_memory;
    return VK_SUCCESS;
}

VkResult vkf_serve_AllocateMemory(struct vkf_call *call, struct vkf_args_AllocateMemory *args)
{
    VkResult result = allocate(call, args);

    if (call->tag)
        vkf_memory_grant(call->target->device);
    return result;
}
