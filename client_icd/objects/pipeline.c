/* Shader modules and pipelines. The worker compiles while the program goes on. */
#include "client_icd/core/device.h"
#include "client_icd/link/request.h"
#include "client_icd/objects/batch.h"
#include "client_icd/objects/pipeline_cache.h"
#include "generated/entry_points.h"
#include "generated/remote.h"
#include "protocol/codec/feedback.h"

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo *pCreateInfo,
                                                      const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                      VkShaderModule *pModule)
{
    struct vkf_object *module = vkf_object_create(device, VK_OBJECT_TYPE_SHADER_MODULE, sizeof *module, NULL, pModule);
    if (!module)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    vkf_exposures_note_shader(&vkf_device_from(device)->exposures, pCreateInfo);
    return vkf_object_created(module, vkf_send_CreateShaderModule(device, pCreateInfo, pModule), pModule);
}

static void note_stage(VkDevice device, const VkPipelineShaderStageCreateInfo *stage)
{
    const VkShaderModuleCreateInfo *code = VKF_FIND(stage->pNext, SHADER_MODULE_CREATE_INFO);

    if (code)
        vkf_exposures_note_shader(&vkf_device_from(device)->exposures, code);
}

/* How the create info of every kind of pipeline begins. */
struct create_info {
    VkStructureType sType;
    const void *pNext;
    VkPipelineCreateFlags flags;
};

struct batch {
    struct vkf_batch made;
    VkPipelineCache cache;
    const void *infos;
    size_t info_size;
    struct vkf_request request;
};

/* On success the caller encodes the request, and submit_batch() follows. */
static bool begin_batch(struct batch *batch, uint32_t opcode, VkDevice device, uint32_t count, VkPipeline *handles)
{
    batch->made = (struct vkf_batch){device, VK_OBJECT_TYPE_PIPELINE, count, handles, NULL};
    if (!vkf_batch_begin(&batch->made)) {
        vkf_batch_end(&batch->made, VK_ERROR_OUT_OF_HOST_MEMORY, true);
        return false;
    }
    vkf_request_init(&batch->request, device, opcode);
    return true;
}

static struct create_info info_at(const struct batch *batch, uint32_t index)
{
    struct create_info info;

    memcpy(&info, (const char *)batch->infos + index * batch->info_size, sizeof info);
    return info;
}

static bool asks_about_outcome(const struct batch *batch)
{
    for (uint32_t i = 0; i < batch->made.count; i++) {
        struct create_info info = info_at(batch, i);
        if (vkf_pipeline_flags(info.pNext, info.flags) & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT ||
            VKF_FIND(info.pNext, PIPELINE_CREATION_FEEDBACK_CREATE_INFO))
            return true;
    }
    return vkf_link_of(batch->made.device)->settings.no_async;
}

static VkResult submit_batch(struct batch *batch)
{
    struct vkf_request *request = &batch->request;

    if (!asks_about_outcome(batch)) {
        VkResult result = vkf_request_send(request);
        vkf_pipeline_cache_changed(batch->cache);
        vkf_link_flush(request->link);
        return vkf_batch_end(&batch->made, result, result != VK_SUCCESS);
    }

    VkResult result = VK_SUCCESS;
    bool answered = vkf_request_call(request);
    vkf_pipeline_cache_changed(batch->cache);
    if (answered) {
        /* The replies for all kinds of pipeline are alike. */
        result = vkf_get_reply_CreateComputePipelines(&request->reply, NULL, VK_NULL_HANDLE, batch->made.count, NULL,
                                                      batch->made.handles);
        for (uint32_t i = 0; i < batch->made.count; i++)
            vkf_get_feedback(&request->reply, info_at(batch, i).pNext);
    }
    return vkf_batch_end(&batch->made, vkf_request_finish(request, result), !answered);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                           const VkGraphicsPipelineCreateInfo *pCreateInfos,
                                                           const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                           VkPipeline *pPipelines)
{
    struct batch batch = {.cache = cache, .infos = pCreateInfos, .info_size = sizeof *pCreateInfos};
    if (!begin_batch(&batch, VKF_OP_CreateGraphicsPipelines, device, count, pPipelines))
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    for (const VkGraphicsPipelineCreateInfo *info = pCreateInfos; info < pCreateInfos + count; info++) {
        bool has_stages = vkf_pipeline_reads(&vkf_client_oracle, info) & VKF_READS_STAGES;
        for (uint32_t i = 0; has_stages && i < info->stageCount; i++)
            note_stage(device, &info->pStages[i]);
    }

    vkf_put_CreateGraphicsPipelines(&batch.request.writer, device, cache, count, pCreateInfos, pPipelines);
    return submit_batch(&batch);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                          const VkComputePipelineCreateInfo *pCreateInfos,
                                                          const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                          VkPipeline *pPipelines)
{
    struct batch batch = {.cache = cache, .infos = pCreateInfos, .info_size = sizeof *pCreateInfos};
    if (!begin_batch(&batch, VKF_OP_CreateComputePipelines, device, count, pPipelines))
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    for (uint32_t i = 0; i < count; i++)
        note_stage(device, &pCreateInfos[i].stage);

    vkf_put_CreateComputePipelines(&batch.request.writer, device, cache, count, pCreateInfos, pPipelines);
    return submit_batch(&batch);
}

/* Tracing rays follows addresses in any case, so the shaders need no look. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateRayTracingPipelines(VkDevice device, VkDeferredOperationKHR operation,
                                                             VkPipelineCache cache, uint32_t count,
                                                             const VkRayTracingPipelineCreateInfoKHR *pCreateInfos,
                                                             const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                             VkPipeline *pPipelines)
{
    struct batch batch = {.cache = cache, .infos = pCreateInfos, .info_size = sizeof *pCreateInfos};
    if (!begin_batch(&batch, VKF_OP_CreateRayTracingPipelines, device, count, pPipelines))
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    vkf_put_CreateRayTracingPipelines(&batch.request.writer, device, VK_NULL_HANDLE, cache, count, pCreateInfos,
                                      pPipelines);
    VkResult result = submit_batch(&batch);
    return operation && result == VK_SUCCESS ? VK_OPERATION_NOT_DEFERRED_KHR : result;
}
