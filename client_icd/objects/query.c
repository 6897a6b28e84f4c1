#include "client_icd/objects/query.h"

#include "client_icd/link/link.h"
#include "client_icd/objects/query_pool.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* Each mirror is an allocation, and a device may allow as few as 4,096 of those. */
enum { MAX_MIRRORS = 256 };

static uint32_t values_per_query(const VkQueryPoolCreateInfo *info)
{
    if (info->queryType == VK_QUERY_TYPE_PIPELINE_STATISTICS)
        return (uint32_t)__builtin_popcount(info->pipelineStatistics);
    return info->queryType == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT ? 2 : 1;
}

static VkDeviceSize result_stride(const struct vkf_query_pool *pool)
{
    return (pool->values + 1) * sizeof(uint64_t);
}

static void destroy_pool(struct vkf_object *object)
{
    struct vkf_query_pool *pool = (struct vkf_query_pool *)object;

    vkf_object_destroy_handle((uint64_t)pool->buffer, VK_OBJECT_TYPE_BUFFER);
    vkf_object_destroy_handle((uint64_t)pool->memory, VK_OBJECT_TYPE_DEVICE_MEMORY);
    object->device->query_mirror_count--;
}

/* A pool works without a mirror, so failing to make one is no error. */
static void create_mirror(struct vkf_query_pool *pool)
{
    VkDevice device = vkf_device_handle(pool->base.device);
    const VkBufferCreateInfo buffer = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                       .size = pool->count * result_stride(pool),
                                       .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    if (!buffer.size || vkf_CreateBuffer(device, &buffer, NULL, &pool->buffer) != VK_SUCCESS)
        return;

    VkMemoryRequirements needs;
    vkf_GetBufferMemoryRequirements(device, pool->buffer, &needs);
    const struct vkf_memory_types *types = &pool->base.device->physical->memory;
    uint32_t type = vkf_memory_types_find(types, needs.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_CACHED_BIT);
    if (type == UINT32_MAX)
        type = vkf_memory_types_find(types, needs.memoryTypeBits, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT);

    const VkMemoryAllocateInfo memory = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size, type};
    void *mapped;
    if (vkf_AllocateMemory(device, &memory, NULL, &pool->memory) == VK_SUCCESS &&
        vkf_BindBufferMemory(device, pool->buffer, pool->memory, 0) == VK_SUCCESS &&
        vkf_MapMemory(device, pool->memory, 0, VK_WHOLE_SIZE, 0, &mapped) == VK_SUCCESS)
        pool->results = mapped;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo *pCreateInfo,
                                                   const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                   VkQueryPool *pPool)
{
    static const struct vkf_object_class class = {.destroy = destroy_pool};
    struct vkf_query_pool *pool =
        vkf_object_create(device, VK_OBJECT_TYPE_QUERY_POOL,
                          sizeof *pool + pCreateInfo->queryCount * sizeof *pool->queries, &class, pPool);
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    pool->count = pCreateInfo->queryCount;
    pool->type = pCreateInfo->queryType;
    pool->statistics = pCreateInfo->pipelineStatistics;
    pool->values = values_per_query(pCreateInfo);
    if (pool->base.device->query_mirror_count++ < MAX_MIRRORS && !pool->base.link->settings.no_caches)
        create_mirror(pool);
    return vkf_object_created(&pool->base, vkf_send_CreateQueryPool(device, pCreateInfo, pPool), pPool);
}

static void mark(struct vkf_query_pool *pool, uint32_t first, uint32_t count, struct vkf_query query)
{
    for (uint64_t i = first; i < VKF_MIN((uint64_t)first + count, pool->count); i++)
        pool->queries[i] = query;
}

VKAPI_ATTR void VKAPI_CALL vkf_ResetQueryPool(VkDevice device, VkQueryPool handle, uint32_t first, uint32_t count)
{
    struct vkf_link *link = vkf_link_of(device);
    struct vkf_query_pool *pool = vkf_query_pool_from(handle);

    pthread_mutex_lock(&link->state_lock);
    if (pool)
        mark(pool, first, count, (struct vkf_query){VKF_QUERY_RESET, {0}});
    pthread_mutex_unlock(&link->state_lock);
    vkf_send_ResetQueryPool(device, handle, first, count);
}

void vkf_query_submitted(const struct vkf_footprint *footprint, struct vkf_point point)
{
    vkf_array_for_each (const struct vkf_query_change, change, &footprint->queries) {
        struct vkf_query_pool *pool = vkf_object_find(change->pool, VK_OBJECT_TYPE_QUERY_POOL);
        if (!pool)
            continue;
        enum vkf_query_source written =
            footprint->mirrors_queries && pool->results ? VKF_QUERY_MIRRORED : VKF_QUERY_REMOTE;
        mark(pool, change->first, change->count, (struct vkf_query){change->reset ? VKF_QUERY_RESET : written, point});
    }
}

static void record_barrier(struct vkf_writer *stream, VkPipelineStageFlags from, VkPipelineStageFlags to,
                           VkAccessFlags access)
{
    const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_TRANSFER_WRITE_BIT, access};

    vkf_record_CmdPipelineBarrier(stream, from, to, 0, 1, &barrier, 0, NULL, 0, NULL);
}

/* A barrier rather than VK_QUERY_RESULT_WAIT_BIT, which would hang the device on a query that has been reset since.
 * Should a result still be unavailable, the program's question goes to the server. */
static void record_copies(struct vkf_footprint *footprint, struct vkf_writer *stream, const struct vkf_array *runs)
{
    record_barrier(stream, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT,
                   VK_ACCESS_TRANSFER_WRITE_BIT);
    vkf_array_for_each (const VkfSpan, run, runs) {
        const struct vkf_query_pool *pool = vkf_object_find(run->memory, VK_OBJECT_TYPE_QUERY_POOL);
        const VkDeviceSize stride = result_stride(pool);
        vkf_record_CmdCopyQueryPoolResults(stream, (VkQueryPool)run->memory, (uint32_t)run->offset, (uint32_t)run->size,
                                           pool->buffer, run->offset * stride, stride,
                                           VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
        vkf_footprint_add_buffer(footprint, pool->buffer, run->offset * stride, run->size * stride, true);
    }
    record_barrier(stream, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, VK_ACCESS_HOST_READ_BIT);
}

void vkf_query_record_mirroring(struct vkf_footprint *footprint, struct vkf_writer *stream)
{
    /* Runs of queries in a pool merge just as runs of bytes in an allocation do. */
    struct vkf_reach runs = {0};

    vkf_array_for_each (const struct vkf_query_change, change, &footprint->queries) {
        const struct vkf_query_pool *pool = vkf_object_find(change->pool, VK_OBJECT_TYPE_QUERY_POOL);
        if (pool && pool->results && !change->reset)
            vkf_reach_add(&runs, vkf_span_part((VkfSpan){change->pool, 0, pool->count}, change->first, change->count),
                          false);
    }
    vkf_reach_merge(&runs);
    footprint->mirrors_queries = runs.touched.count && !runs.failed;
    if (footprint->mirrors_queries)
        record_copies(footprint, stream, &runs.touched);
    vkf_reach_finish(&runs);
}
