/* Shader modules and pipelines. The worker compiles while the program goes on. */
#include <stdlib.h>

#include "client_icd/core/device.h"
#include "client_icd/link/request.h"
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
    VkDevice device;
    uint32_t count;
    const void *infos;
    size_t info_size;
    VkPipeline *handles;
    struct vkf_object **objects;
};

static struct create_info info_at(const struct batch *batch, uint32_t index)
{
    struct create_info info;

    memcpy(&info, (const char *)batch->infos + index * batch->info_size, sizeof info);
    return info;
}

static bool asks_about_outcome(const struct batch *batch)
{
    for (uint32_t i = 0; i < batch->count; i++) {
        struct create_info info = info_at(batch, i);
        if (info.flags & VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT ||
            VKF_FIND(info.pNext, PIPELINE_CREATION_FEEDBACK_CREATE_INFO))
            return true;
    }
    return vkf_link_of(batch->device)->settings.no_async;
}

/* Keeps the pipelines whose handles are still set. */
static VkResult end_batch(struct batch *batch, VkResult result, bool none_made)
{
    for (uint32_t i = 0; i < batch->count; i++) {
        if (batch->objects && batch->objects[i] && (none_made || !batch->handles[i]))
            vkf_object_created(batch->objects[i], VK_ERROR_UNKNOWN, &batch->handles[i]);
        if (none_made)
            batch->handles[i] = VK_NULL_HANDLE;
    }
    free(batch->objects);
    return result;
}

static bool begin_batch(struct batch *batch)
{
    batch->objects = calloc(batch->count, sizeof *batch->objects);
    for (uint32_t i = 0; batch->objects && i < batch->count; i++) {
        batch->objects[i] = vkf_object_create(batch->device, VK_OBJECT_TYPE_PIPELINE, sizeof(struct vkf_object), NULL,
                                              &batch->handles[i]);
        if (!batch->objects[i])
            return false;
    }
    return batch->objects;
}

static VkResult submit_batch(struct batch *batch, struct vkf_request *request)
{
    if (!asks_about_outcome(batch)) {
        VkResult result = vkf_request_send(request);
        vkf_link_flush(request->link);
        return end_batch(batch, result, result != VK_SUCCESS);
    }

    VkResult result = VK_SUCCESS;
    bool answered = vkf_request_call(request);
    if (answered) {
        /* The replies for all kinds of pipeline are alike. */
        result = vkf_get_reply_CreateComputePipelines(&request->reply, NULL, VK_NULL_HANDLE, batch->count, NULL,
                                                      batch->handles);
        for (uint32_t i = 0; i < batch->count; i++)
            vkf_get_feedback(&request->reply, info_at(batch, i).pNext);
    }
    return end_batch(batch, vkf_request_finish(request, result), !answered);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                           const VkGraphicsPipelineCreateInfo *pCreateInfos,
                                                           const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                           VkPipeline *pPipelines)
{
    struct batch batch = {device, count, pCreateInfos, sizeof *pCreateInfos, pPipelines, NULL};
    if (!begin_batch(&batch))
        return end_batch(&batch, VK_ERROR_OUT_OF_HOST_MEMORY, true);

    for (const VkGraphicsPipelineCreateInfo *info = pCreateInfos; info < pCreateInfos + count; info++) {
        bool has_stages = vkf_pipeline_reads(&vkf_client_oracle, info) & VKF_READS_STAGES;
        for (uint32_t i = 0; has_stages && i < info->stageCount; i++)
            note_stage(device, &info->pStages[i]);
    }

    struct vkf_request request;
    vkf_request_init(&request, device, VKF_OP_CreateGraphicsPipelines);
    vkf_put_CreateGraphicsPipelines(&request.writer, device, cache, count, pCreateInfos, pPipelines);
    return submit_batch(&batch, &request);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                          const VkComputePipelineCreateInfo *pCreateInfos,
                                                          const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                          VkPipeline *pPipelines)
{
    struct batch batch = {device, count, pCreateInfos, sizeof *pCreateInfos, pPipelines, NULL};
    if (!begin_batch(&batch))
        return end_batch(&batch, VK_ERROR_OUT_OF_HOST_MEMORY, true);

    for (uint32_t i = 0; i < count; i++)
        note_stage(device, &pCreateInfos[i].stage);

    struct vkf_request request;
    vkf_request_init(&request, device, VKF_OP_CreateComputePipelines);
    vkf_put_CreateComputePipelines(&request.writer, device, cache, count, pCreateInfos, pPipelines);
    return submit_batch(&batch, &request);
}
