/* The worker's answers for plain buffers, by usage. The link's cache has them too, but finding one there takes longer
 * than a driver does to create a buffer. Part of a device; any thread may call. A zeroed one is empty. */
#pragma once

#include "generated/structs.h"
#include "protocol/support/latch.h"

struct vkf_size_rule {
    VkBufferUsageFlags usage;
    VkDeviceSize granule;
    VkfNeeds needs;
};

struct vkf_size_rules {
    struct vkf_latch adding;
    atomic_uint count; /* those below it never change */
    struct vkf_size_rule rules[32];
};

static inline bool vkf_is_plain_buffer(const VkBufferCreateInfo *info)
{
    return !info->pNext && !info->flags && info->sharingMode == VK_SHARING_MODE_EXCLUSIVE;
}

static inline const struct vkf_size_rule *vkf_size_rules_find(const struct vkf_size_rules *known,
                                                              const VkBufferCreateInfo *info)
{
    for (unsigned i = 0, count = vkf_is_plain_buffer(info) ? known->count : 0; i < count; i++) {
        if (known->rules[i].usage == info->usage)
            return &known->rules[i];
    }
    return NULL;
}

static inline void vkf_size_rules_add(struct vkf_size_rules *known, const VkBufferCreateInfo *info,
                                      struct vkf_size_rule rule)
{
    vkf_latch_lock(&known->adding);
    if (vkf_is_plain_buffer(info) && known->count < VKF_COUNT(known->rules)) {
        known->rules[known->count] = rule;
        known->count++;
    }
    vkf_latch_unlock(&known->adding);
}
