/* Heaps that run out, memory that starts dirty, a cache that only flushing and invalidating reach, and coarse needs. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "tests/shapes/layer/layer.h"

enum { VISIBLE = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, COHERENT = VK_MEMORY_PROPERTY_HOST_COHERENT_BIT };

static const VkPhysicalDeviceMemoryProperties presented = {
    .memoryTypeCount = VKF_SHAPES_TYPE_COUNT,
    .memoryTypes = {[VKF_SHAPES_UNMAPPABLE] = {VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, VKF_SHAPES_VIDEO_HEAP},
                    [VKF_SHAPES_UNCACHED] = {VISIBLE | COHERENT, VKF_SHAPES_HOST_HEAP},
                    [VKF_SHAPES_NON_COHERENT] = {VISIBLE | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, VKF_SHAPES_HOST_HEAP},
                    [VKF_SHAPES_WINDOW] = {VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VISIBLE | COHERENT,
                                           VKF_SHAPES_WINDOW_HEAP}},
    .memoryHeapCount = VKF_SHAPES_HEAP_COUNT,
    .memoryHeaps = {[VKF_SHAPES_VIDEO_HEAP] = {VKF_MIB(512), VK_MEMORY_HEAP_DEVICE_LOCAL_BIT},
                    [VKF_SHAPES_HOST_HEAP] = {VKF_MIB(1024), 0},
                    [VKF_SHAPES_WINDOW_HEAP] = {VKF_SHAPES_WINDOW_SIZE, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
};

struct memory {
    VkDeviceSize size;
    uint32_t type;
    bool imported;
    uint8_t *real;
    /* Non-coherent memory only: what the host sees, and what it saw before its writes, which tells the dirty atoms. */
    uint8_t *cache, *clean;
};

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetPhysicalDeviceMemoryProperties(VkPhysicalDevice physical VKF_UNUSED,
                                                                        VkPhysicalDeviceMemoryProperties *properties)
{
    *properties = presented;
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physical VKF_UNUSED,
                                                                         VkPhysicalDeviceMemoryProperties2 *properties)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget =
        (void *)vkf_shapes_find(properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);

    /* A budget is an estimate, and this one never learns what is in use. */
    properties->memoryProperties = presented;
    for (uint32_t heap = 0; budget && heap < VK_MAX_MEMORY_HEAPS; heap++) {
        budget->heapBudget[heap] = presented.memoryHeaps[heap].size;
        budget->heapUsage[heap] = 0;
    }
}

static uint8_t *dirty_copy(const struct memory *memory)
{
    return memcpy(vkf_shapes_allocate(1, (size_t)memory->size), memory->real, (size_t)memory->size);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                                         const VkAllocationCallbacks *allocator, VkDeviceMemory *handle)
{
    vkf_shapes_require(info->memoryTypeIndex < VKF_SHAPES_TYPE_COUNT, "a memory type that exists");
    uint32_t heap = presented.memoryTypes[info->memoryTypeIndex].heapIndex;
    _Atomic VkDeviceSize *used = &vkf_shapes_device_from(device)->used[heap];
    VkMemoryAllocateInfo real = *info;

    const bool imported = vkf_shapes_find(info->pNext, VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    if (imported && (info->allocationSize > VKF_SHAPES_IMPORT_LIMIT || vkf_shapes_import_is("refused")))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;

    real.memoryTypeIndex = 0;
    VkDeviceSize size = info->allocationSize;
    VkResult result = atomic_fetch_add(used, size) + size > presented.memoryHeaps[heap].size
                          ? VK_ERROR_OUT_OF_DEVICE_MEMORY
                          : vkf_next.AllocateMemory(device, &real, allocator, handle);
    if (result != VK_SUCCESS) {
        atomic_fetch_sub(used, size);
        return result;
    }

    struct memory *memory = vkf_shapes_attach((uint64_t)*handle, sizeof *memory);
    *memory = (struct memory){.size = info->allocationSize, .type = info->memoryTypeIndex, .imported = imported};
    vkf_next.MapMemory(device, *handle, 0, VK_WHOLE_SIZE, 0, (void **)&memory->real);
    if (!imported)
        memset(memory->real, 0xa5, (size_t)VKF_MIN(memory->size, VKF_MIB(4)));
    if (memory->type == VKF_SHAPES_NON_COHERENT) {
        memory->cache = dirty_copy(memory);
        memory->clean = dirty_copy(memory);
    }
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_FreeMemory(VkDevice device, VkDeviceMemory handle,
                                                 const VkAllocationCallbacks *allocator)
{
    if (!handle)
        return;
    struct memory *memory = vkf_shapes_attached((uint64_t)handle);
    atomic_fetch_sub(&vkf_shapes_device_from(device)->used[presented.memoryTypes[memory->type].heapIndex],
                     memory->size);
    free(memory->cache);
    free(memory->clean);
    vkf_next.FreeMemory(device, handle, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_MapMemory(VkDevice device VKF_UNUSED, VkDeviceMemory handle,
                                                    VkDeviceSize offset, VkDeviceSize size VKF_UNUSED,
                                                    VkMemoryMapFlags flags VKF_UNUSED, void **data)
{
    const struct memory *memory = vkf_shapes_attached((uint64_t)handle);

    vkf_shapes_require(memory->type != VKF_SHAPES_UNMAPPABLE, "that only host-visible memory is mapped");
    *data = (memory->cache ? memory->cache : memory->real) + offset;
    return VK_SUCCESS;
}

static void synchronise(const VkMappedMemoryRange *range, bool flush)
{
    const struct memory *memory = vkf_shapes_attached((uint64_t)range->memory);
    VkDeviceSize end = range->size == VK_WHOLE_SIZE ? memory->size : range->offset + range->size;

    vkf_shapes_require(range->offset % VKF_SHAPES_ATOM == 0 && end <= memory->size &&
                           (end % VKF_SHAPES_ATOM == 0 || end == memory->size),
                       "ranges of whole atoms");
    for (VkDeviceSize at = range->offset; memory->cache && at < end; at += VKF_SHAPES_ATOM) {
        size_t size = (size_t)VKF_MIN(end - at, VKF_SHAPES_ATOM);
        if (!flush)
            memcpy(memory->cache + at, memory->real + at, size);
        else if (memcmp(memory->cache + at, memory->clean + at, size) != 0)
            memcpy(memory->real + at, memory->cache + at, size);
        memcpy(memory->clean + at, memory->cache + at, size);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_FlushMappedMemoryRanges(VkDevice device VKF_UNUSED, uint32_t count,
                                                                  const VkMappedMemoryRange *ranges)
{
    for (uint32_t i = 0; i < count; i++)
        synchronise(&ranges[i], true);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_InvalidateMappedMemoryRanges(VkDevice device VKF_UNUSED, uint32_t count,
                                                                       const VkMappedMemoryRange *ranges)
{
    for (uint32_t i = 0; i < count; i++)
        synchronise(&ranges[i], false);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory handle,
                                                           VkDeviceSize offset)
{
    const struct memory *memory = vkf_shapes_attached((uint64_t)handle);

    if (vkf_shapes_is_for_imports(buffer))
        vkf_shapes_require(memory->type != VKF_SHAPES_UNMAPPABLE && offset % VKF_SHAPES_IMPORT_ALIGNMENT == 0,
                           "that a buffer for imported memory gets what it needs");
    else
        vkf_shapes_require(!memory->imported, "that a buffer in imported memory was made for it");
    return vkf_next.BindBufferMemory(device, buffer, handle, offset);
}

/* Large resources take large pages, so no one rule predicts every size. */
static void coarsen(VkMemoryRequirements *needs, bool image, bool for_imports)
{
    const uint32_t all = (1 << VKF_SHAPES_TYPE_COUNT) - 1;

    needs->alignment = for_imports ? VKF_SHAPES_IMPORT_ALIGNMENT : VKF_SHAPES_ATOM;
    needs->alignment = image ? VKF_KIB(4) : needs->alignment;
    needs->size = vkf_round_up(needs->size, needs->size > VKF_MIB(1) ? VKF_KIB(64) : needs->alignment);
    needs->alignment *= !image && needs->size == VKF_SHAPES_MISALIGNED_SIZE ? 2 : 1;
    needs->memoryTypeBits = image ? all & ~(1 << VKF_SHAPES_WINDOW) : all;
    needs->memoryTypeBits &= ~((uint32_t)for_imports << VKF_SHAPES_UNMAPPABLE);
}

#define COARSEN(name, Subject, Needs, place, image, for_imports)                                                       \
    VKAPI_ATTR void VKAPI_CALL vkf_shapes_##name(VkDevice device, Subject subject, __typeof__(Needs) *needs)           \
    {                                                                                                                  \
        vkf_next.name(device, subject, needs);                                                                         \
        coarsen(place, image, for_imports);                                                                            \
    }
#define COARSEN_2(name, Info, image, for_imports)                                                                      \
    COARSEN(name, const Info *, VkMemoryRequirements2, &needs->memoryRequirements, image, for_imports)

COARSEN(GetBufferMemoryRequirements, VkBuffer, VkMemoryRequirements, needs, false, vkf_shapes_is_for_imports(subject))
COARSEN(GetImageMemoryRequirements, VkImage, VkMemoryRequirements, needs, true, false)
COARSEN_2(GetBufferMemoryRequirements2, VkBufferMemoryRequirementsInfo2, false,
          vkf_shapes_is_for_imports(subject->buffer))
COARSEN_2(GetImageMemoryRequirements2, VkImageMemoryRequirementsInfo2, true, false)
COARSEN_2(GetDeviceBufferMemoryRequirements, VkDeviceBufferMemoryRequirements, false, false)
COARSEN_2(GetDeviceImageMemoryRequirements, VkDeviceImageMemoryRequirements, true, false)

VKAPI_ATTR VkDeviceAddress VKAPI_CALL vkf_shapes_GetBufferDeviceAddress(VkDevice device,
                                                                        const VkBufferDeviceAddressInfo *info)
{
    VkMemoryRequirements needs;

    vkf_shapes_GetBufferMemoryRequirements(device, info->buffer, &needs);
    return vkf_next.GetBufferDeviceAddress(device, info) +
           (needs.size == VKF_SHAPES_DISPLACED_SIZE ? VKF_SHAPES_ATOM : 0);
}
