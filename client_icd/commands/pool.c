#include "client_icd/commands/pool.h"

#include "client_icd/commands/buffer.h"
#include "client_icd/core/debug.h"
#include "client_icd/validate/life_cycle.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

static struct vkf_command_buffer *buffer_at(struct vkf_list *node)
{
    return VKF_CONTAINER_OF(node, struct vkf_command_buffer, node);
}

static void destroy_pool(struct vkf_object *object)
{
    struct vkf_command_pool *pool = (struct vkf_command_pool *)object;

    vkf_list_for_each (node, &pool->buffers)
        vkf_object_destroy(&buffer_at(node)->base);
}

static const struct vkf_object_class pool_class = {.destroy = destroy_pool};

void vkf_command_pool_report_collision(struct vkf_command_pool *pool)
{
    if (!atomic_exchange(&pool->collided, true))
        vkf_report(&pool->base, "UNASSIGNED-Threading-MultipleThreads",
                   "two threads are using one command pool or its command buffers; give each thread a pool of its own");
}

/* Starts the check of a call that takes a pool. Returns NULL if the handle is none. */
static struct vkf_command_pool *check_pool(struct vkf_check *check, VkDevice device, VkCommandPool handle,
                                           const char *function, const char *rule)
{
    struct vkf_command_pool *pool = vkf_command_pool_from(handle);

    *check = vkf_check_about(pool ? &pool->base : &vkf_device_from(device)->base, function);
    if (!pool)
        vkf_check_refuse(check, rule, "commandPool names no command pool");
    return pool;
}

static bool check_idle(struct vkf_check *check, struct vkf_command_pool *pool, const char *rule)
{
    vkf_list_for_each (node, &pool->buffers)
        vkf_check_not_pending(check, &buffer_at(node)->state, rule);
    return vkf_check_allows(check);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo *pCreateInfo,
                                                     const VkAllocationCallbacks *pAllocator,
                                                     VkCommandPool *pCommandPool)
{
    struct vkf_device *owner = vkf_device_from(device);
    if (pCreateInfo->queueFamilyIndex >= owner->physical->family_count) {
        vkf_report(&owner->base, "VUID-vkCreateCommandPool-queueFamilyIndex-01937",
                   "vkCreateCommandPool: there is no queue family %u", pCreateInfo->queueFamilyIndex);
        return VK_ERROR_VALIDATION_FAILED_EXT;
    }

    struct vkf_command_pool *pool =
        vkf_object_create(device, VK_OBJECT_TYPE_COMMAND_POOL, sizeof *pool, &pool_class, pCommandPool);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    pool->flags = pCreateInfo->flags;
    pool->family = pCreateInfo->queueFamilyIndex;
    pool->allocator = pAllocator ? *pAllocator : owner->allocator;
    vkf_list_init(&pool->buffers);

    VkResult result = vkf_unless_lost(vkf_send_CreateCommandPool(device, pCreateInfo, pCommandPool));
    return vkf_object_created(&pool->base, result, pCommandPool);
}

VKAPI_ATTR void VKAPI_CALL vkf_DestroyCommandPool(VkDevice device, VkCommandPool commandPool,
                                                  const VkAllocationCallbacks *pAllocator VKF_UNUSED)
{
    if (!commandPool)
        return;

    struct vkf_check check;
    struct vkf_command_pool *pool =
        check_pool(&check, device, commandPool, "vkDestroyCommandPool", "commandPool-parameter");
    if (pool && check_idle(&check, pool, "commandPool-00041"))
        vkf_object_destroy(&pool->base);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_ResetCommandPool(VkDevice device, VkCommandPool commandPool,
                                                    VkCommandPoolResetFlags flags)
{
    struct vkf_check check;
    struct vkf_command_pool *pool =
        check_pool(&check, device, commandPool, "vkResetCommandPool", "commandPool-parameter");
    if (!pool || !check_idle(&check, pool, "commandPool-00040"))
        return VK_ERROR_VALIDATION_FAILED_EXT;

    vkf_command_pool_enter(pool);
    VkResult result = vkf_send_ResetCommandPool(device, commandPool, flags);
    vkf_list_for_each (node, &pool->buffers)
        vkf_command_buffer_reset(buffer_at(node), flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT);
    vkf_command_pool_leave(pool);
    return vkf_unless_lost(result);
}

static void destroy_buffers(uint32_t count, const VkCommandBuffer *handles)
{
    for (uint32_t i = 0; i < count; i++) {
        if (handles[i])
            vkf_object_destroy(&vkf_command_buffer_from(handles[i])->base);
    }
}

static VkResult allocate_buffers(VkDevice device, struct vkf_command_pool *pool,
                                 const VkCommandBufferAllocateInfo *info, VkCommandBuffer *handles)
{
    VkResult result = VK_SUCCESS;
    uint32_t made = 0;

    vkf_command_pool_enter(pool);
    while (made < info->commandBufferCount && vkf_command_buffer_create(pool, info->level, &handles[made]))
        made++;
    if (made < info->commandBufferCount)
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    else if (made)
        result = vkf_unless_lost(vkf_send_AllocateCommandBuffers(device, info, handles));
    if (result != VK_SUCCESS)
        destroy_buffers(made, handles);
    vkf_command_pool_leave(pool);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_AllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo *pInfo,
                                                          VkCommandBuffer *pCommandBuffers)
{
    struct vkf_check check;
    struct vkf_command_pool *pool = check_pool(&check, device, pInfo->commandPool, "vkAllocateCommandBuffers",
                                               "VUID-VkCommandBufferAllocateInfo-commandPool-parameter");
    VkResult result = pool ? allocate_buffers(device, pool, pInfo, pCommandBuffers) : VK_ERROR_VALIDATION_FAILED_EXT;

    for (uint32_t i = 0; result != VK_SUCCESS && i < pInfo->commandBufferCount; i++)
        pCommandBuffers[i] = VK_NULL_HANDLE;
    return result;
}

static bool check_free(struct vkf_check *check, const struct vkf_command_pool *pool, uint32_t count,
                       const VkCommandBuffer *handles)
{
    for (uint32_t i = 0; i < count; i++) {
        if (!handles[i])
            continue;
        const struct vkf_command_buffer *cmd = vkf_command_buffer_from(handles[i]);
        if (!cmd)
            vkf_check_refuse(check, "pCommandBuffers-00048", "element %u is no command buffer", i);
        else if (cmd->pool != pool)
            vkf_check_refuse(check, "pCommandBuffers-parent", "element %u is from another pool", i);
        else
            vkf_check_not_pending(check, &cmd->state, "pCommandBuffers-00047");
    }
    return vkf_check_allows(check);
}

VKAPI_ATTR void VKAPI_CALL vkf_FreeCommandBuffers(VkDevice device, VkCommandPool commandPool, uint32_t count,
                                                  const VkCommandBuffer *pCommandBuffers)
{
    struct vkf_check check;
    struct vkf_command_pool *pool =
        check_pool(&check, device, commandPool, "vkFreeCommandBuffers", "commandPool-parameter");

    if (count && !pCommandBuffers) {
        vkf_check_refuse(&check, "pCommandBuffers-00048", "pCommandBuffers is null");
        return;
    }
    if (!pool || !count || !check_free(&check, pool, count, pCommandBuffers))
        return;

    vkf_command_pool_enter(pool);
    /* The server hears first, since another thread may reuse an index as soon as it is free here. */
    vkf_send_FreeCommandBuffers(device, commandPool, count, pCommandBuffers);
    destroy_buffers(count, pCommandBuffers);
    vkf_command_pool_leave(pool);
}
