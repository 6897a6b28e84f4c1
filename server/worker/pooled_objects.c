/* Descriptor sets and command buffers, which come from pools and go with them. */
#include "generated/serve.h"

static VkResult adopt(struct vkf_call *call, struct vkf_entry *pool, VkResult result)
{
    vkf_array_for_each (struct vkf_entry *, entry, &call->made) {
        (*entry)->dies_with_parent = true;
        if (result == VK_SUCCESS)
            vkf_list_append(&pool->children, &(*entry)->node);
    }
    return result;
}

/* By id, since the list may name one twice. */
static void forget_named(struct vkf_call *call, VkObjectType type)
{
    struct vkf_array ids = {0};

    vkf_array_for_each (struct vkf_entry *, entry, &call->named) {
        if ((*entry)->type == type && !vkf_array_push(&ids, &(*entry)->id))
            vkf_reader_fail(&call->reader, "the server is out of memory");
    }
    vkf_array_for_each (const uint64_t, id, &ids) {
        struct vkf_entry *entry = vkf_call_find(call, *id, type);
        if (entry)
            vkf_table_destroy(&call->session->table, entry);
    }
    vkf_array_finish(&ids);
}

VkResult vkf_serve_AllocateDescriptorSets(struct vkf_call *call, struct vkf_args_AllocateDescriptorSets *args)
{
    struct vkf_entry *pool = vkf_call_named(call, VK_OBJECT_TYPE_DESCRIPTOR_POOL);
    if (!pool)
        return VK_ERROR_UNKNOWN;

    return adopt(call, pool,
                 call->vk->AllocateDescriptorSets(args->device, args->pAllocateInfo, args->pDescriptorSets));
}

VkResult vkf_serve_FreeDescriptorSets(struct vkf_call *call, struct vkf_args_FreeDescriptorSets *args)
{
    VkResult result = call->vk->FreeDescriptorSets(args->device, args->descriptorPool, args->descriptorSetCount,
                                                   args->pDescriptorSets);

    forget_named(call, VK_OBJECT_TYPE_DESCRIPTOR_SET);
    return result;
}

VkResult vkf_serve_ResetDescriptorPool(struct vkf_call *call, struct vkf_args_ResetDescriptorPool *args)
{
    struct vkf_entry *pool = vkf_call_named(call, VK_OBJECT_TYPE_DESCRIPTOR_POOL);
    if (!pool)
        return VK_ERROR_UNKNOWN;

    vkf_table_destroy_children(&call->session->table, pool);
    return call->vk->ResetDescriptorPool(args->device, args->descriptorPool, args->flags);
}

VkResult vkf_serve_AllocateCommandBuffers(struct vkf_call *call, struct vkf_args_AllocateCommandBuffers *args)
{
    struct vkf_entry *pool = vkf_call_named(call, VK_OBJECT_TYPE_COMMAND_POOL);
    if (!pool)
        return VK_ERROR_UNKNOWN;

    return adopt(call, pool,
                 call->vk->AllocateCommandBuffers(args->device, args->pAllocateInfo, args->pCommandBuffers));
}

void vkf_serve_FreeCommandBuffers(struct vkf_call *call, struct vkf_args_FreeCommandBuffers *args)
{
    call->vk->FreeCommandBuffers(args->device, args->commandPool, args->commandBufferCount, args->pCommandBuffers);
    forget_named(call, VK_OBJECT_TYPE_COMMAND_BUFFER);
}
