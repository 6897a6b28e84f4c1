/* Descriptor pools. Programs allocate until a pool fails and then make another, so the failure must come from the call.
 *
 * The client keeps the pool's accounts. An allocation that Vulkan guarantees goes without waiting; any other waits for
 * the driver's own verdict, since drivers differ in how much more they allow. Fragmentation voids the guarantee, but
 * the worker makes up for it with further pools where it can. */
#include <stdlib.h>

#include "client_icd/link/link.h"
#include "client_icd/objects/descriptor_set.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* Accounts beside those of the descriptor types. */
enum { SETS = VK_DESCRIPTOR_TYPE_MAX_ENUM, INLINE_BLOCKS = VK_DESCRIPTOR_TYPE_MAX_ENUM - 1 };

struct account {
    uint32_t type;
    int64_t capacity, used;
};

struct vkf_descriptor_pool {
    struct vkf_object base;
    struct vkf_list sets;
    /* Since the last reset. A pool can only be fragmented if it is both. */
    bool has_freed, is_mixed;
    bool has_annexes;
    uint64_t first_layout;
    uint32_t account_count;
    struct account accounts[]; /* the last one takes the types that the pool lacks */
};

VKF_DEFINE_CAST(descriptor_pool, VkDescriptorPool, DESCRIPTOR_POOL)

static struct account *account_for(struct vkf_descriptor_pool *pool, uint32_t type)
{
    uint32_t i = 0;

    while (i < pool->account_count && pool->accounts[i].type != type)
        i++;
    return &pool->accounts[i];
}

static void add_capacity(struct vkf_descriptor_pool *pool, uint32_t type, uint32_t capacity)
{
    struct account *account = account_for(pool, type);

    pool->account_count += account == &pool->accounts[pool->account_count];
    account->type = type;
    account->capacity += capacity;
}

/* `sign` is 1 or -1. */
static void book(struct vkf_descriptor_set *set, int64_t sign)
{
    const struct vkf_descriptor_layout *layout = set->layout;

    account_for(set->pool, SETS)->used += sign;
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        const struct vkf_binding *binding = &layout->bindings[i];
        int64_t count = layout->variable && i == layout->binding_count - 1 ? set->variable_count : binding->count;
        account_for(set->pool, binding->type)->used += sign * count * binding->pool_cost;
        if (binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
            account_for(set->pool, INLINE_BLOCKS)->used += sign;
    }
}

static bool is_guaranteed(const struct vkf_descriptor_pool *pool)
{
    for (uint32_t i = 0; i <= pool->account_count; i++) {
        if (pool->accounts[i].used > pool->accounts[i].capacity)
            return false;
    }
    return pool->has_annexes || !(pool->has_freed && pool->is_mixed);
}

static void destroy_set(struct vkf_object *object)
{
    struct vkf_descriptor_set *set = (struct vkf_descriptor_set *)object;

    book(set, -1);
    vkf_list_remove(&set->node);
}

static void finish_set(struct vkf_object *object)
{
    struct vkf_descriptor_set *set = (struct vkf_descriptor_set *)object;

    free(set->descriptors);
    vkf_reach_finish(&set->reach);
    vkf_object_unref(&set->layout->base);
}

static void empty_pool(struct vkf_object *object)
{
    struct vkf_descriptor_pool *pool = (struct vkf_descriptor_pool *)object;

    vkf_list_for_each (node, &pool->sets)
        vkf_object_destroy(&VKF_CONTAINER_OF(node, struct vkf_descriptor_set, node)->base);
    pool->has_freed = pool->is_mixed = false;
    pool->first_layout = 0;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo *pCreateInfo,
                                                        const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                        VkDescriptorPool *pPool)
{
    static const struct vkf_object_class class = {.destroy = empty_pool};
    size_t accounts = (size_t)pCreateInfo->poolSizeCount + 3;
    struct vkf_descriptor_pool *pool = vkf_object_create(
        device, VK_OBJECT_TYPE_DESCRIPTOR_POOL, sizeof *pool + accounts * sizeof *pool->accounts, &class, pPool);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const VkDescriptorPoolInlineUniformBlockCreateInfo *blocks =
        VKF_FIND(pCreateInfo->pNext, DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO);
    vkf_list_init(&pool->sets);
    pool->has_annexes = pCreateInfo->flags == VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT &&
                        !pCreateInfo->pNext && !pool->base.link->settings.no_caches;
    add_capacity(pool, SETS, pCreateInfo->maxSets);
    /* Room for mutable descriptors of listed types guarantees nothing to a binding with other types. */
    bool lists_types = VKF_FIND(pCreateInfo->pNext, MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT);
    for (uint32_t i = 0; i < pCreateInfo->poolSizeCount; i++) {
        const VkDescriptorPoolSize *size = &pCreateInfo->pPoolSizes[i];
        if (size->type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT || !lists_types)
            add_capacity(pool, size->type, size->descriptorCount);
    }
    add_capacity(pool, INLINE_BLOCKS, blocks ? blocks->maxInlineUniformBlockBindings : 0);

    /* Update-after-bind pools share a limit, and creating one past it fails with VK_ERROR_FRAGMENTATION. */
    bool may_fail = pCreateInfo->flags & VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT;
    VkResult result = may_fail ? vkf_call_CreateDescriptorPool(device, pCreateInfo, pPool)
                               : vkf_send_CreateDescriptorPool(device, pCreateInfo, pPool);
    return vkf_object_created(&pool->base, result, pPool);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_ResetDescriptorPool(VkDevice device, VkDescriptorPool handle,
                                                       VkDescriptorPoolResetFlags flags)
{
    struct vkf_descriptor_pool *pool = vkf_descriptor_pool_from(handle);

    vkf_send_ResetDescriptorPool(device, handle, flags);
    if (pool)
        empty_pool(&pool->base);
    return VK_SUCCESS;
}

static struct vkf_descriptor_set *create_set(struct vkf_descriptor_pool *pool, struct vkf_descriptor_layout *layout,
                                             uint32_t variable_count, VkDescriptorSet *handle)
{
    static const struct vkf_object_class class = {.silent = true, .destroy = destroy_set, .finish = finish_set};
    struct vkf_descriptor_set *set =
        vkf_object_create(pool->base.device, VK_OBJECT_TYPE_DESCRIPTOR_SET, sizeof *set, &class, handle);
    if (!set)
        return NULL;

    set->pool = pool;
    set->layout = layout;
    set->variable_count = variable_count;
    vkf_object_ref(&layout->base);
    vkf_list_append(&pool->sets, &set->node);
    book(set, 1);
    if (!pool->first_layout)
        pool->first_layout = vkf_id(&layout->base);
    pool->is_mixed |= layout->variable || pool->first_layout != vkf_id(&layout->base);
    return set;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_AllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo *pInfo,
                                                          VkDescriptorSet *pSets)
{
    struct vkf_descriptor_pool *pool = vkf_descriptor_pool_from(pInfo->descriptorPool);
    const VkDescriptorSetVariableDescriptorCountAllocateInfo *counts =
        VKF_FIND(pInfo->pNext, DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);
    uint32_t made = 0;

    for (; pool && made < pInfo->descriptorSetCount; made++) {
        struct vkf_descriptor_layout *layout = vkf_descriptor_layout_from(pInfo->pSetLayouts[made]);
        uint32_t count = counts && made < counts->descriptorSetCount ? counts->pDescriptorCounts[made] : 0;
        if (!layout || !create_set(pool, layout, count, &pSets[made]))
            break;
    }

    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    if (pool && made == pInfo->descriptorSetCount)
        result = is_guaranteed(pool) ? vkf_send_AllocateDescriptorSets(device, pInfo, pSets)
                                     : vkf_call_AllocateDescriptorSets(device, pInfo, pSets);
    if (result != VK_SUCCESS) {
        for (; made; made--)
            vkf_object_destroy(&VKF_CONTAINER_OF(pool->sets.previous, struct vkf_descriptor_set, node)->base);
        memset(pSets, 0, pInfo->descriptorSetCount * sizeof *pSets);
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_FreeDescriptorSets(VkDevice device, VkDescriptorPool handle, uint32_t count,
                                                      const VkDescriptorSet *pSets)
{
    struct vkf_descriptor_pool *pool = vkf_descriptor_pool_from(handle);

    vkf_send_FreeDescriptorSets(device, handle, count, pSets);
    for (uint32_t i = 0; i < count; i++)
        vkf_object_destroy_handle((uint64_t)pSets[i], VK_OBJECT_TYPE_DESCRIPTOR_SET);
    if (pool)
        pool->has_freed = true;
    return VK_SUCCESS;
}
