/* Descriptor sets and command buffers, which come from pools and go with them. */
#include <stdlib.h>

#include "generated/serve.h"
#include "server/worker/device.h"

/* A further pool like the program's, for sets that the client has found room for and that fragmentation keeps out. It
 * is the state of their entries. */
struct annex {
    struct annex *next;
    VkDescriptorPool handle;
};

/* The state of a descriptor pool that may have annexes. */
struct estate {
    struct annex *annexes;
    VkDescriptorPoolCreateInfo info;
    VkDescriptorPoolSize sizes[];
};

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

static void destroy_annexes(struct vkf_entry *pool)
{
    for (struct estate *estate = pool->state; estate && estate->annexes;) {
        struct annex *annex = estate->annexes;
        estate->annexes = annex->next;
        pool->vk->DestroyDescriptorPool(pool->device->handle, annex->handle, NULL);
        free(annex);
    }
}

static void finish_estate(struct vkf_entry *pool)
{
    destroy_annexes(pool);
    free(pool->state);
}

VkResult vkf_serve_CreateDescriptorPool(struct vkf_call *call, struct vkf_args_CreateDescriptorPool *args)
{
    const VkDescriptorPoolCreateInfo *info = args->pCreateInfo;
    if (info->flags != VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT || info->pNext)
        return call->vk->CreateDescriptorPool(args->device, info, NULL, args->pDescriptorPool);

    struct estate *estate = malloc(sizeof *estate + info->poolSizeCount * sizeof *estate->sizes);
    VkResult result = estate ? call->vk->CreateDescriptorPool(args->device, info, NULL, args->pDescriptorPool)
                             : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        free(estate);
        return result;
    }

    *estate = (struct estate){.info = *info};
    estate->info.pPoolSizes = estate->sizes;
    for (uint32_t i = 0; i < info->poolSizeCount; i++)
        estate->sizes[i] = info->pPoolSizes[i];
    vkf_call_new_entry(call, 0)->state = estate;
    vkf_call_new_entry(call, 0)->finish = finish_estate;
    return VK_SUCCESS;
}

static VkResult allocate_in(struct vkf_call *call, struct vkf_args_AllocateDescriptorSets *args, struct annex *annex)
{
    VkDescriptorSetAllocateInfo info = *args->pAllocateInfo;

    info.descriptorPool = annex->handle;
    vkf_array_for_each (struct vkf_entry *, entry, &call->made)
        (*entry)->state = annex;
    return call->vk->AllocateDescriptorSets(args->device, &info, args->pDescriptorSets);
}

/* A new annex is sure to have room, since the sets are within what the pool was made for. */
static VkResult allocate_in_annex(struct vkf_call *call, struct vkf_args_AllocateDescriptorSets *args,
                                  struct estate *estate)
{
    for (struct annex *annex = estate->annexes; annex; annex = annex->next) {
        if (allocate_in(call, args, annex) == VK_SUCCESS)
            return VK_SUCCESS;
    }

    struct annex *annex = malloc(sizeof *annex);
    VkResult result = annex ? call->vk->CreateDescriptorPool(args->device, &estate->info, NULL, &annex->handle)
                            : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        free(annex);
        return result;
    }
    annex->next = estate->annexes;
    estate->annexes = annex;
    return allocate_in(call, args, annex);
}

VkResult vkf_serve_AllocateDescriptorSets(struct vkf_call *call, struct vkf_args_AllocateDescriptorSets *args)
{
    struct vkf_entry *pool = vkf_call_named(call, VK_OBJECT_TYPE_DESCRIPTOR_POOL);
    if (!pool)
        return VK_ERROR_UNKNOWN;

    VkResult result = call->vk->AllocateDescriptorSets(args->device, args->pAllocateInfo, args->pDescriptorSets);
    if (result != VK_SUCCESS && !call->tag && pool->state)
        result = allocate_in_annex(call, args, pool->state);
    return adopt(call, pool, result);
}

VkResult vkf_serve_FreeDescriptorSets(struct vkf_call *call, struct vkf_args_FreeDescriptorSets *args)
{
    vkf_array_for_each (struct vkf_entry *, entry, &call->named) {
        if ((*entry)->type != VK_OBJECT_TYPE_DESCRIPTOR_SET)
            continue;
        const struct annex *annex = (*entry)->state;
        call->vk->FreeDescriptorSets(args->device, annex ? annex->handle : args->descriptorPool, 1,
                                     &(VkDescriptorSet){(VkDescriptorSet)(*entry)->handle});
    }
    forget_named(call, VK_OBJECT_TYPE_DESCRIPTOR_SET);
    return VK_SUCCESS;
}

VkResult vkf_serve_ResetDescriptorPool(struct vkf_call *call, struct vkf_args_ResetDescriptorPool *args)
{
    struct vkf_entry *pool = vkf_call_named(call, VK_OBJECT_TYPE_DESCRIPTOR_POOL);
    if (!pool)
        return VK_ERROR_UNKNOWN;

    vkf_table_destroy_children(&call->session->table, pool);
    destroy_annexes(pool);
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
