/* Descriptor pools that hold no more than they were asked to. */
#include <string.h>

#include "tests/shapes/layer/layer.h"

struct pool {
    int64_t max_sets, max_descriptors, sets, descriptors, freed;
};

/* Of a layout, or of a set. */
static int64_t *cost_of(uint64_t handle)
{
    return vkf_shapes_attached(handle);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_CreateDescriptorSetLayout(VkDevice device,
                                                                    const VkDescriptorSetLayoutCreateInfo *info,
                                                                    const VkAllocationCallbacks *allocator,
                                                                    VkDescriptorSetLayout *layout)
{
    VkResult result = vkf_next.CreateDescriptorSetLayout(device, info, allocator, layout);
    if (result != VK_SUCCESS)
        return result;

    int64_t *cost = vkf_shapes_attach((uint64_t)*layout, sizeof *cost);
    for (uint32_t i = 0; i < info->bindingCount; i++)
        *cost += info->pBindings[i].descriptorCount;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_CreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo *info,
                                                               const VkAllocationCallbacks *allocator,
                                                               VkDescriptorPool *handle)
{
    VkResult result = vkf_next.CreateDescriptorPool(device, info, allocator, handle);
    if (result != VK_SUCCESS)
        return result;

    struct pool *pool = vkf_shapes_attach((uint64_t)*handle, sizeof *pool);
    pool->max_sets = info->maxSets;
    for (uint32_t i = 0; i < info->poolSizeCount; i++)
        pool->max_descriptors += info->pPoolSizes[i].descriptorCount;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_ResetDescriptorPool(VkDevice device, VkDescriptorPool handle,
                                                              VkDescriptorPoolResetFlags flags)
{
    struct pool *pool = vkf_shapes_attached((uint64_t)handle);

    pool->sets = pool->descriptors = pool->freed = 0;
    return vkf_next.ResetDescriptorPool(device, handle, flags);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_AllocateDescriptorSets(VkDevice device,
                                                                 const VkDescriptorSetAllocateInfo *info,
                                                                 VkDescriptorSet *sets)
{
    struct pool *pool = vkf_shapes_attached((uint64_t)info->descriptorPool);
    struct pool after = *pool;

    after.sets += info->descriptorSetCount;
    for (uint32_t i = 0; i < info->descriptorSetCount; i++)
        after.descriptors += *cost_of((uint64_t)info->pSetLayouts[i]);
    const bool full = after.sets > after.max_sets || after.descriptors > after.max_descriptors;
    if (full ||
        (after.max_sets == VKF_SHAPES_FRAGMENTING_SETS && after.descriptors + after.freed > after.max_descriptors)) {
        memset(sets, 0, info->descriptorSetCount * sizeof(VkDescriptorSet));
        return full ? VK_ERROR_OUT_OF_POOL_MEMORY : VK_ERROR_FRAGMENTED_POOL;
    }

    VkResult result = vkf_next.AllocateDescriptorSets(device, info, sets);
    if (result != VK_SUCCESS)
        return result;
    *pool = after;
    for (uint32_t i = 0; i < info->descriptorSetCount; i++)
        *(int64_t *)vkf_shapes_attach((uint64_t)sets[i], sizeof(int64_t)) = *cost_of((uint64_t)info->pSetLayouts[i]);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_FreeDescriptorSets(VkDevice device, VkDescriptorPool handle, uint32_t count,
                                                             const VkDescriptorSet *sets)
{
    struct pool *pool = vkf_shapes_attached((uint64_t)handle);

    for (uint32_t i = 0; i < count; i++) {
        if (!sets[i])
            continue;
        vkf_shapes_require(pool->sets-- > 0, "that a set goes back to its own pool");
        pool->freed += *cost_of((uint64_t)sets[i]);
        pool->descriptors -= *cost_of((uint64_t)sets[i]);
    }
    return vkf_next.FreeDescriptorSets(device, handle, count, sets);
}
