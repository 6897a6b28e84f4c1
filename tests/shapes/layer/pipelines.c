/* Pipelines that compile only in pairs, which shows without a clock whether two calls run at once. */
#include <time.h>

#include "tests/shapes/layer/layer.h"

enum { PATIENCE_SECONDS = 30 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t arrived = PTHREAD_COND_INITIALIZER;
static unsigned arrivals;

static bool meet_partner(void)
{
    const struct timespec deadline = {.tv_sec = time(NULL) + PATIENCE_SECONDS};

    pthread_mutex_lock(&lock);
    const uint64_t enough = vkf_round_up(++arrivals, 2);
    pthread_cond_broadcast(&arrived);
    while (arrivals < enough && pthread_cond_timedwait(&arrived, &lock, &deadline) == 0)
        ;
    const bool met = arrivals >= enough;
    pthread_mutex_unlock(&lock);
    return met;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                                 const VkComputePipelineCreateInfo *infos,
                                                                 const VkAllocationCallbacks *allocator,
                                                                 VkPipeline *pipelines)
{
    const VkSpecializationInfo *constants = infos->stage.pSpecializationInfo;

    if (constants && constants->mapEntryCount && constants->pMapEntries->constantID == VKF_SHAPES_PARTNER_CONSTANT)
        vkf_shapes_require(meet_partner(), "that these pipelines compile side by side");
    return vkf_next.CreateComputePipelines(device, cache, count, infos, allocator, pipelines);
}
