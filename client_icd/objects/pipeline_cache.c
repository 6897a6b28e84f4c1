/* Programs ask for the size of a cache and then for its data, so the answer to the first brings the second along. */
#include "client_icd/objects/pipeline_cache.h"

#include <stdlib.h>

#include "client_icd/link/link.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* Some programs ask for the size only to see whether it has changed, and would pay for more with every question. */
#define MOST_UNASKED VKF_KIB(128)

struct snapshot {
    uint64_t version, total;
    size_t size;
    void *data; /* NULL if it was too large, or has been handed out */
};

struct vkf_pipeline_cache {
    struct vkf_object base;
    atomic_uint_least64_t version;
    struct snapshot snapshot; /* under the link's state lock */
};

VKF_DEFINE_CAST(pipeline_cache, VkPipelineCache, PIPELINE_CACHE)

static void finish_cache(struct vkf_object *object)
{
    free(((struct vkf_pipeline_cache *)object)->snapshot.data);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo *pCreateInfo,
                                                       const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                       VkPipelineCache *pCache)
{
    static const struct vkf_object_class class = {.finish = finish_cache};
    struct vkf_pipeline_cache *cache =
        vkf_object_create(device, VK_OBJECT_TYPE_PIPELINE_CACHE, sizeof *cache, &class, pCache);
    if (!cache)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    cache->version = 1;
    return vkf_object_created(&cache->base, vkf_send_CreatePipelineCache(device, pCreateInfo, pCache), pCache);
}

void vkf_pipeline_cache_changed(VkPipelineCache handle)
{
    struct vkf_pipeline_cache *cache = vkf_pipeline_cache_from(handle);

    if (cache)
        cache->version++;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_MergePipelineCaches(VkDevice device, VkPipelineCache target, uint32_t count,
                                                       const VkPipelineCache *pSources)
{
    VkResult result = vkf_send_MergePipelineCaches(device, target, count, pSources);

    vkf_pipeline_cache_changed(target);
    return result;
}

static bool answer_from_snapshot(struct vkf_pipeline_cache *cache, size_t *size, void *data)
{
    struct snapshot *snapshot = &cache->snapshot;

    pthread_mutex_lock(&cache->base.link->state_lock);
    bool known = snapshot->version == cache->version && (!data || (snapshot->data && *size >= snapshot->size));
    if (known)
        *size = data ? snapshot->size : (size_t)snapshot->total;
    if (known && data) {
        memcpy(data, snapshot->data, snapshot->size);
        free(snapshot->data);
        snapshot->data = NULL;
    }
    pthread_mutex_unlock(&cache->base.link->state_lock);
    return known;
}

static VkResult take_snapshot(VkDevice device, struct vkf_pipeline_cache *cache, size_t *size)
{
    struct snapshot taken = {.version = cache->version, .size = MOST_UNASKED, .data = malloc(MOST_UNASKED)};
    VkResult result = vkf_call_ReadPipelineCache(device, (VkPipelineCache)vkf_id(&cache->base), &taken.total,
                                                 &taken.size, taken.data);
    void *room = taken.data;

    *size = (size_t)taken.total;
    taken.data = result == VK_SUCCESS && room && taken.size ? malloc(taken.size) : NULL;
    if (taken.data)
        memcpy(taken.data, room, taken.size);
    free(room);
    if (result == VK_SUCCESS) {
        pthread_mutex_lock(&cache->base.link->state_lock);
        free(cache->snapshot.data);
        cache->snapshot = taken;
        pthread_mutex_unlock(&cache->base.link->state_lock);
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPipelineCacheData(VkDevice device, VkPipelineCache handle, size_t *pDataSize,
                                                        void *pData)
{
    struct vkf_pipeline_cache *cache = vkf_link_of(device)->settings.no_caches ? NULL : vkf_pipeline_cache_from(handle);

    if (cache && answer_from_snapshot(cache, pDataSize, pData))
        return VK_SUCCESS;
    if (cache && !pData)
        return take_snapshot(device, cache, pDataSize);
    return vkf_call_GetPipelineCacheData(device, handle, pDataSize, pData);
}
