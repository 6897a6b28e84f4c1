#include "server/worker/pipeline.h"

#include <stdlib.h>

#include "generated/serve.h"
#include "server/worker/device.h"

/* Guards the state of a pipeline's entry: NULL, the name that it is to get, or `compiled`. */
static pthread_mutex_t name_lock = PTHREAD_MUTEX_INITIALIZER;
static char compiled[1];

bool vkf_pipeline_name_later(struct vkf_call *call, uint64_t id, const char *name)
{
    struct vkf_entry *entry = vkf_call_find_pending(call, id);
    if (!entry || entry->type != VK_OBJECT_TYPE_PIPELINE)
        return false;

    pthread_mutex_lock(&name_lock);
    char *copy = entry->state == compiled ? NULL : strdup(name);
    if (copy) {
        free(entry->state);
        entry->state = copy;
    }
    pthread_mutex_unlock(&name_lock);
    return copy;
}

static void give_name(struct vkf_entry *entry, VkPipeline pipeline)
{
    pthread_mutex_lock(&name_lock);
    char *name = entry->state;
    entry->state = compiled;
    pthread_mutex_unlock(&name_lock);

    if (name && pipeline && entry->vk->SetDebugUtilsObjectName)
        entry->vk->SetDebugUtilsObjectName(
            entry->device->handle, &(VkDebugUtilsObjectNameInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                                    NULL, entry->type, (uint64_t)pipeline, name});
    free(name);
}

struct batch {
    struct vkf_call *call;
    VkResult (*create)(struct vkf_call *call, uint32_t first, uint32_t count);
    bool in_order; /* one of them derives from another, or stops the later ones if it fails */
    _Atomic VkResult result;
};

static void note_info(struct batch *batch, const void *chain, VkPipelineCreateFlags own_flags, int32_t base_index)
{
    const uint64_t flags = vkf_pipeline_flags(chain, own_flags);

    batch->in_order |= flags & VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT ||
                       (flags & VK_PIPELINE_CREATE_DERIVATIVE_BIT && base_index >= 0);
}

/* An error outranks VK_PIPELINE_COMPILE_REQUIRED, which outranks success. */
static void create_one(void *context, uint32_t index)
{
    struct batch *batch = context;
    VkResult result = batch->create(batch->call, index, 1);

    if (result < 0)
        batch->result = result;
    else
        atomic_compare_exchange_strong(&batch->result, &(VkResult){VK_SUCCESS}, result);
}

static VkResult compile(struct batch *batch, uint32_t count, const VkPipeline *pipelines)
{
    if (batch->in_order)
        batch->result = batch->create(batch->call, 0, count);
    else
        vkf_pool_for_each(&batch->call->session->pool, count, create_one, batch);
    for (uint32_t i = 0; i < count; i++)
        give_name(vkf_call_new_entry(batch->call, i), pipelines[i]);
    return batch->result;
}

static VkResult create_graphics(struct vkf_call *call, uint32_t first, uint32_t count)
{
    const struct vkf_args_CreateGraphicsPipelines *args = call->args;

    return call->vk->CreateGraphicsPipelines(args->device, args->pipelineCache, count, args->pCreateInfos + first, NULL,
                                             args->pPipelines + first);
}

static VkResult create_compute(struct vkf_call *call, uint32_t first, uint32_t count)
{
    const struct vkf_args_CreateComputePipelines *args = call->args;

    return call->vk->CreateComputePipelines(args->device, args->pipelineCache, count, args->pCreateInfos + first, NULL,
                                            args->pPipelines + first);
}

static VkResult create_ray_tracing(struct vkf_call *call, uint32_t first, uint32_t count)
{
    const struct vkf_args_CreateRayTracingPipelines *args = call->args;

    return call->vk->CreateRayTracingPipelines(args->device, VK_NULL_HANDLE, args->pipelineCache, count,
                                               args->pCreateInfos + first, NULL, args->pPipelines + first);
}

/* The three kinds of create info share these members by name alone. */
#define SERVE_PIPELINES(stem, function)                                                                                \
    VkResult vkf_serve_##stem(struct vkf_call *call, struct vkf_args_##stem *args)                                     \
    {                                                                                                                  \
        struct batch batch = {.call = call, .create = (function)};                                                     \
        if (!vkf_call_can_run(call, call->vk->stem))                                                                   \
            return VK_ERROR_UNKNOWN;                                                                                   \
        for (uint32_t i = 0; i < args->createInfoCount; i++)                                                           \
            note_info(&batch, args->pCreateInfos[i].pNext, args->pCreateInfos[i].flags,                                \
                      args->pCreateInfos[i].basePipelineIndex);                                                        \
        return compile(&batch, args->createInfoCount, args->pPipelines);                                               \
    }

SERVE_PIPELINES(CreateGraphicsPipelines, create_graphics)
SERVE_PIPELINES(CreateComputePipelines, create_compute)
SERVE_PIPELINES(CreateRayTracingPipelines, create_ray_tracing)
