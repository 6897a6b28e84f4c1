/* The Vulkan headers, as every part includes them: with the extensions that the generator adds to older ones. */
#pragma once

#include <stdbool.h>
#include <string.h>
#include <vulkan/vulkan.h>

#include "generated/supplement.h"
#include "vkferry/macros.h"

/* The first structure of that type in a pNext chain, or NULL. Like strchr(), it drops the const. */
static inline void *vkf_find_in_chain(const void *chain, VkStructureType type)
{
    for (const VkBaseInStructure *item = chain; item; item = item->pNext) {
        if (item->sType == type)
            return (void *)item;
    }
    return NULL;
}

#define VKF_FIND(chain, type) vkf_find_in_chain((chain), VK_STRUCTURE_TYPE_##type)

/* Leaves out the patch level. */
static inline uint32_t vkf_major_minor(uint32_t version)
{
    return VK_MAKE_API_VERSION(0, VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version), 0);
}
