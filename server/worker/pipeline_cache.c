/* Pipeline caches, which pooled calls use behind the program's back. */
#include "generated/serve.h"

VkResult vkf_serve_CreatePipelineCache(struct vkf_call *call, struct vkf_args_CreatePipelineCache *args)
{
    /* The program's promise to use it from one thread at a time does not bind the pool. */
    VkPipelineCacheCreateInfo info = *args->pCreateInfo;

    info.flags &= ~VK_PIPELINE_CACHE_CREATE_EXTERNALLY_SYNCHRONIZED_BIT;
    return call->vk->CreatePipelineCache(args->device, &info, NULL, args->pPipelineCache);
}

/* For the program, the pipelines that it has created are in the cache already. Reading waits for them on the pool, so
 * that a program which saves its cache after each pipeline does not hold up its other threads. */

VkResult vkf_serve_GetPipelineCacheData(struct vkf_call *call, struct vkf_args_GetPipelineCacheData *args)
{
    vkf_pool_await_earlier(&call->session->pool, &call->job);
    return call->vk->GetPipelineCacheData(args->device, args->pipelineCache, args->pDataSize, args->pData);
}

VkResult vkf_serve_ReadPipelineCache(struct vkf_call *call, struct vkf_args_ReadPipelineCache *args)
{
    size_t size = 0;

    vkf_pool_await_earlier(&call->session->pool, &call->job);
    VkResult result = call->vk->GetPipelineCacheData(args->device, args->pipelineCache, &size, NULL);
    *args->pTotal = size;
    bool whole = result == VK_SUCCESS && args->pData && size <= *args->pDataSize &&
                 call->vk->GetPipelineCacheData(args->device, args->pipelineCache, &size, args->pData) == VK_SUCCESS;
    *args->pDataSize = whole ? size : 0;
    return result;
}

VkResult vkf_serve_MergePipelineCaches(struct vkf_call *call, struct vkf_args_MergePipelineCaches *args)
{
    vkf_array_for_each (struct vkf_entry *, entry, &call->named) {
        if ((*entry)->type == VK_OBJECT_TYPE_PIPELINE_CACHE)
            vkf_table_await_unpinned(&call->session->table, *entry);
    }
    return call->vk->MergePipelineCaches(args->device, args->dstCache, args->srcCacheCount, args->pSrcCaches);
}
