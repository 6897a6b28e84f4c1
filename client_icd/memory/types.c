#include "client_icd/memory/types.h"

enum {
    CORE_FLAGS = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
                 VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT |
                 VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT | VK_MEMORY_PROPERTY_PROTECTED_BIT,
};

static void offer(struct vkf_memory_types *types, uint32_t real_index, VkMemoryType type)
{
    if (types->offered.memoryTypeCount < VK_MAX_MEMORY_TYPES) {
        types->real_index[types->offered.memoryTypeCount] = real_index;
        types->offered.memoryTypes[types->offered.memoryTypeCount++] = type;
    }
}

bool vkf_memory_types_init(struct vkf_memory_types *types, const VkPhysicalDeviceMemoryProperties *real,
                           uint32_t shareable)
{
    if (real->memoryTypeCount > VK_MAX_MEMORY_TYPES || real->memoryHeapCount > VK_MAX_MEMORY_HEAPS)
        return false;

    bool has_unmappable = false;
    for (uint32_t i = 0; i < real->memoryTypeCount; i++) {
        if (real->memoryTypes[i].heapIndex >= real->memoryHeapCount)
            return false;
        has_unmappable |= real->memoryTypes[i].propertyFlags == VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
    }

    *types = (struct vkf_memory_types){.offered = {.memoryHeapCount = real->memoryHeapCount}};
    memcpy(types->offered.memoryHeaps, real->memoryHeaps, sizeof real->memoryHeaps);
    for (uint32_t i = 0; i < real->memoryTypeCount; i++) {
        VkMemoryType type = real->memoryTypes[i];
        /* Types with other flags need extensions that are not offered. */
        if (type.propertyFlags & ~CORE_FLAGS)
            continue;
        if (!has_unmappable && type.propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT &&
            type.propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT) {
            offer(types, i, (VkMemoryType){VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, type.heapIndex});
            has_unmappable = true;
        }
        /* It must not push a real type, or the one that cannot be mapped, off the end of the list. */
        const uint32_t to_come = real->memoryTypeCount - i + !has_unmappable;
        if (shareable >> i & 1 && type.propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT &&
            types->offered.memoryTypeCount + to_come < VK_MAX_MEMORY_TYPES) {
            types->shared |= 1u << types->offered.memoryTypeCount;
            offer(types, i, type);
        }
        offer(types, i, type);
    }
    return true;
}

uint32_t vkf_memory_types_with_shared(const struct vkf_memory_types *types, uint32_t real_bits)
{
    uint32_t bits = 0;

    for (uint32_t i = 0; i < types->offered.memoryTypeCount; i++)
        bits |= (real_bits >> types->real_index[i] & 1) << i;
    return bits;
}

uint32_t vkf_memory_types_offered(const struct vkf_memory_types *types, uint32_t real_bits)
{
    return vkf_memory_types_with_shared(types, real_bits) & ~types->shared;
}

uint32_t vkf_memory_types_find(const struct vkf_memory_types *types, uint32_t allowed, VkMemoryPropertyFlags flags)
{
    for (uint32_t i = 0; i < types->offered.memoryTypeCount; i++) {
        if (allowed >> i & 1 && (types->offered.memoryTypes[i].propertyFlags & flags) == flags)
            return i;
    }
    return UINT32_MAX;
}
