/* The memory types that programs see, and the real ones behind them.
 *
 * Mappable memory has to be mirrored, so there is always a device-local type that cannot be mapped, ahead of those that
 * can. Where the real device has none, it is a second name for one of the others.
 *
 * A type that may be shared with the worker has a second name too, just ahead of it. Only that one is shared, and only
 * resources that can lie in imported memory list it. The rest keep the first name, and a mirror. */
#pragma once

#include "vkferry/vulkan.h"

struct vkf_memory_types {
    VkPhysicalDeviceMemoryProperties offered;
    uint32_t real_index[VK_MAX_MEMORY_TYPES];
    uint32_t shared; /* a bit for each offered type */
};

/* `shareable` has a bit for each real type. Returns false if `real` is out of range. */
bool vkf_memory_types_init(struct vkf_memory_types *types, const VkPhysicalDeviceMemoryProperties *real,
                           uint32_t shareable);

/* Translate a memoryTypeBits from the real device. The second is for a resource that is shareable. */
uint32_t vkf_memory_types_offered(const struct vkf_memory_types *types, uint32_t real_bits);
uint32_t vkf_memory_types_with_shared(const struct vkf_memory_types *types, uint32_t real_bits);

/* The first allowed type that has all of the flags, or UINT32_MAX. */
uint32_t vkf_memory_types_find(const struct vkf_memory_types *types, uint32_t allowed, VkMemoryPropertyFlags flags);
