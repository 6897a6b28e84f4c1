#include "server/worker/quota.h"

#include <inttypes.h>

#include "generated/serve.h"
#include "protocol/support/log.h"

/* A promise reserves nothing in the driver, so it is a small part of what is free: other programs allocate too. */
#define MAX_PROMISE VKF_MIB(256)
enum { PROMISED_SHARE = 8 };

static uint64_t less(uint64_t amount, uint64_t taken)
{
    return amount - VKF_MIN(amount, taken);
}

void vkf_quota_cut_heaps(const struct vkf_session *session, struct vkf_worker_physical_device *physical)
{
    const uint64_t limit = session->settings->limits.device_memory;

    for (uint32_t heap = 0; heap < physical->memory.memoryHeapCount; heap++) {
        physical->heaps[heap].is_cut = vkf_is_past(physical->memory.memoryHeaps[heap].size, limit);
        if (physical->heaps[heap].is_cut)
            physical->memory.memoryHeaps[heap].size = limit;
    }
}

void vkf_quota_cut_budget(const struct vkf_worker_physical_device *physical,
                          VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget)
{
    for (uint32_t heap = 0; heap < physical->memory.memoryHeapCount; heap++) {
        if (!physical->heaps[heap].is_cut)
            continue;
        /* The driver's usage is an estimate, which may lag behind what the session holds, or count other programs'. */
        const uint64_t own = physical->allocated[heap];
        const uint64_t unused = less(budget->heapBudget[heap], VKF_MAX(budget->heapUsage[heap], own));
        budget->heapUsage[heap] = own;
        /* Vulkan allows no budget of zero. */
        budget->heapBudget[heap] = VKF_MAX(VKF_MIN(own + unused, physical->memory.memoryHeaps[heap].size), 1);
    }
}

void vkf_serve_GetPhysicalDeviceMemoryProperties2(struct vkf_call *call,
                                                  struct vkf_args_GetPhysicalDeviceMemoryProperties2 *args)
{
    const struct vkf_worker_physical_device *physical = call->target->state;
    VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget =
        VKF_FIND(args->pMemoryProperties->pNext, PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);

    call->vk->GetPhysicalDeviceMemoryProperties2(args->physicalDevice, args->pMemoryProperties);
    args->pMemoryProperties->memoryProperties = physical->memory;
    if (budget)
        vkf_quota_cut_budget(physical, budget);
}

static uint64_t promised_to_others(const struct vkf_worker_device *device, uint32_t heap)
{
    return device->physical->heaps[heap].promised - device->promised[heap];
}

static void set_promise(struct vkf_worker_device *device, uint32_t heap, uint64_t size)
{
    device->physical->heaps[heap].promised = promised_to_others(device, heap) + size;
    device->promised[heap] = size;
}

/* The other devices cannot use it. Shrinking with the square of their number keeps all promises under 21% of a heap. */
uint64_t vkf_quota_promise(struct vkf_worker_device *device, uint32_t heap, uint64_t unused)
{
    const uint64_t devices = device->session->device_count;
    const uint64_t share = less(unused, promised_to_others(device, heap)) / (PROMISED_SHARE * devices * devices);

    set_promise(device, heap, VKF_MIN(share, MAX_PROMISE));
    return device->promised[heap];
}

void vkf_quota_withdraw_promises(struct vkf_worker_device *device)
{
    for (uint32_t heap = 0; heap < VK_MAX_MEMORY_HEAPS; heap++)
        set_promise(device, heap, 0);
}

/* One thread's allocation may use a promise while another's, which takes all that is left, is on its way. Refusing the
 * first would lose the device, so there is room for one promise beyond the limit. */
bool vkf_quota_charge(struct vkf_worker_device *device, uint32_t heap, uint64_t size, bool awaited)
{
    struct vkf_worker_physical_device *physical = device->physical;
    const uint64_t limit = device->session->settings->limits.device_memory;
    const uint64_t room =
        awaited ? less(limit, promised_to_others(device, heap)) : limit + VKF_MIN(limit / PROMISED_SHARE, MAX_PROMISE);

    /* Drivers let programs go beyond a heap, and programs count on it, so its size is no limit by itself. */
    if (!limit || size <= less(room, physical->allocated[heap])) {
        physical->allocated[heap] += size;
        device->session->tally->device_memory += size;
        return true;
    }
    if (!physical->heaps[heap].has_refused)
        vkf_warn("refusing %" PRIu64 " bytes of heap %u, where a session may have %" PRIu64 " (--max-device-memory)",
                 size, heap, limit);
    physical->heaps[heap].has_refused = true;
    return false;
}

void vkf_quota_release(struct vkf_worker_device *device, uint32_t heap, uint64_t size)
{
    device->physical->allocated[heap] -= size;
    device->session->tally->device_memory -= size;
}
