#include "client_icd/memory/allocation.h"

#include "client_icd/link/link.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

static void destroy_memory(struct vkf_object *object)
{
    struct vkf_memory *memory = (struct vkf_memory *)object;
    struct vkf_allowance *allowance = &object->device->allowances[memory->heap];

    vkf_unexpose(object->device, &memory->exposure);
    vkf_shared_range_finish(&memory->shared, object->link);
    pthread_mutex_lock(&object->link->state_lock);
    object->device->allocation_count--;
    if (!object->unsent)
        allowance->left = VKF_MIN(allowance->granted, allowance->left + memory->size);
    pthread_mutex_unlock(&object->link->state_lock);

    /* Others may be waiting for that much, and this program may say nothing more for a long time. */
    if (memory->size >= VKF_MIB(1) && !object->device->destroyed)
        vkf_link_flush(object->link);
}

static void finish_memory(struct vkf_object *object)
{
    vkf_mirror_finish(&((struct vkf_memory *)object)->mirror);
}

static const struct vkf_object_class memory_class = {.destroy = destroy_memory, .finish = finish_memory};

/* Programs recover from running out of memory, so an allocation goes without waiting only if it is all but certain to
 * succeed: within what the server has granted, and not tied to an address. */
static bool count_allocation(struct vkf_memory *memory, const VkMemoryAllocateInfo *info)
{
    struct vkf_device *device = memory->base.device;
    struct vkf_allowance *allowance = &device->allowances[memory->heap];
    uint32_t limit = device->physical->properties.properties.limits.maxMemoryAllocationCount;

    pthread_mutex_lock(&device->base.link->state_lock);
    bool certain = ++device->allocation_count < limit - limit / 8 && memory->size <= allowance->left &&
                   !VKF_FIND(info->pNext, MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO);
    if (certain)
        allowance->left -= memory->size;
    pthread_mutex_unlock(&device->base.link->state_lock);
    return certain;
}

/* Imported pages cannot be dedicated to an image, nor be given an address that is to be replayed. And they would not
 * show the driver an allocation that is too large for it. */
static bool may_share(const struct vkf_memory *memory, const VkMemoryAllocateInfo *info)
{
    const VkMemoryDedicatedAllocateInfo *dedicated = VKF_FIND(info->pNext, MEMORY_DEDICATED_ALLOCATE_INFO);
    const VkMemoryAllocateFlagsInfo *flags = VKF_FIND(info->pNext, MEMORY_ALLOCATE_FLAGS_INFO);

    return !(dedicated && dedicated->image) &&
           !(flags && flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT) &&
           memory->size <= memory->base.device->physical->memory.offered.memoryHeaps[memory->heap].size;
}

/* A GPU's driver pins the pages, which the kernel may refuse at any time, so only a software driver's import is
 * certain. Waiting costs less than the pinning does. */
static bool allocate_shared(struct vkf_memory *memory, const VkMemoryAllocateInfo *info, bool certain,
                            VkDeviceMemory *handle)
{
    struct vkf_device *device = memory->base.device;
    struct vkf_link *link = device->base.link;

    pthread_mutex_lock(&link->state_lock);
    const bool refused = device->refusing_types >> info->memoryTypeIndex & 1;
    certain = certain && device->importing_types >> info->memoryTypeIndex & 1 &&
              device->physical->properties.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
    pthread_mutex_unlock(&link->state_lock);
    if (refused || !may_share(memory, info) || !vkf_shared_range_init(&memory->shared, link, memory->size))
        return false;

    VkDeviceMemory made = *handle;
    VkResult result = certain ? vkf_send_AllocateShared(vkf_device_handle(device), info, memory->shared.offset, &made)
                              : vkf_call_AllocateShared(vkf_device_handle(device), info, memory->shared.offset, &made);
    if (result != VK_SUCCESS)
        vkf_shared_range_finish(&memory->shared, link);
    return result == VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *pAllocateInfo,
                                                  const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                  VkDeviceMemory *pMemory)
{
    const struct vkf_memory_types *types = &vkf_device_from(device)->physical->memory;
    if (pAllocateInfo->memoryTypeIndex >= types->offered.memoryTypeCount)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    struct vkf_memory *memory =
        vkf_object_create(device, VK_OBJECT_TYPE_DEVICE_MEMORY, sizeof *memory, &memory_class, pMemory);
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    VkMemoryType type = types->offered.memoryTypes[pAllocateInfo->memoryTypeIndex];
    memory->size = pAllocateInfo->allocationSize;
    memory->heap = type.heapIndex;

    VkMemoryAllocateInfo real = *pAllocateInfo;
    real.memoryTypeIndex = types->real_index[pAllocateInfo->memoryTypeIndex];
    const bool certain = count_allocation(memory, pAllocateInfo);
    if (types->shared >> pAllocateInfo->memoryTypeIndex & 1 && allocate_shared(memory, &real, certain, pMemory))
        return VK_SUCCESS;

    VkResult result =
        certain ? vkf_send_AllocateMemory(device, &real, pMemory) : vkf_call_AllocateMemory(device, &real, pMemory);
    if (result == VK_SUCCESS && type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT &&
        !vkf_mirror_init(&memory->mirror, &memory->base, memory->size)) {
        vkf_object_destroy(&memory->base);
        *pMemory = VK_NULL_HANDLE;
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    return vkf_object_created(&memory->base, result, pMemory);
}

void vkf_memory_on_allowance(struct vkf_object *object, struct vkf_reader *r)
{
    uint32_t count = vkf_get_u32(r);

    pthread_mutex_lock(&object->link->state_lock);
    for (uint32_t heap = 0; heap < VKF_MIN(count, VK_MAX_MEMORY_HEAPS); heap++) {
        uint64_t granted = vkf_get_u64(r);
        object->device->allowances[heap] = (struct vkf_allowance){granted, granted};
    }
    object->device->importing_types = vkf_get_u32(r);
    object->device->refusing_types = ~object->device->importing_types;
    pthread_mutex_unlock(&object->link->state_lock);
}

VkfSpan vkf_memory_span(VkDeviceMemory handle, VkDeviceSize offset, VkDeviceSize size)
{
    const struct vkf_memory *memory = vkf_memory_from(handle);

    if (!memory || !memory->mirror.memory)
        return (VkfSpan){0};
    return vkf_span_part((VkfSpan){vkf_id(&memory->base), 0, memory->size}, offset, size);
}

void vkf_memory_expose(VkDeviceMemory handle)
{
    struct vkf_memory *memory = vkf_memory_from(handle);

    if (memory)
        vkf_expose(memory->base.device, &memory->exposure, vkf_memory_span(handle, 0, VK_WHOLE_SIZE),
                   VKF_ROUTE_ANY_WORK);
}
