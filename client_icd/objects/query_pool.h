/* A query pool's record, shared by query.c, which keeps it, and query_results.c, which answers from it. */
#pragma once

#include "client_icd/sync/queue.h"

enum vkf_query_source {
    VKF_QUERY_RESET,    /* there is no result */
    VKF_QUERY_MIRRORED, /* it arrives in `results` */
    VKF_QUERY_REMOTE,   /* the server has to be asked */
};

struct vkf_query_pool {
    struct vkf_object base;
    VkQueryType type;
    VkQueryPipelineStatisticFlags statistics;
    uint32_t count;
    uint32_t values; /* in each result */

    /* For each query its 64-bit values and its availability. Null if the pool has no mirror. */
    VkBuffer buffer;
    VkDeviceMemory memory;
    const uint64_t *results;

    /* Under the link's state lock. */
    struct vkf_query {
        enum vkf_query_source source;
        struct vkf_point point; /* of the last submission that changes it */
    } queries[];
};

VKF_DEFINE_CAST(query_pool, VkQueryPool, QUERY_POOL)
