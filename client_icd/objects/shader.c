/* Shader objects. The worker compiles while the program goes on. */
#include "client_icd/core/device.h"
#include "client_icd/link/request.h"
#include "client_icd/objects/batch.h"
#include "generated/calls.h"
#include "generated/entry_points.h"

#ifdef VK_EXT_shader_object
/* Returns whether any of them is a binary. */
static bool note_code(struct vkf_exposures *exposures, uint32_t count, const VkShaderCreateInfoEXT *infos)
{
    bool has_binary = false;

    for (const VkShaderCreateInfoEXT *info = infos; info < infos + count; info++) {
        if (info->codeType == VK_SHADER_CODE_TYPE_SPIRV_EXT) {
            vkf_exposures_note_shader(exposures,
                                      &(VkShaderModuleCreateInfo){.codeSize = info->codeSize, .pCode = info->pCode});
        } else {
            exposures->shaders_use_addresses = true; /* for all that can be told */
            has_binary = true;
        }
    }
    return has_binary;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateShaders(VkDevice device, uint32_t count,
                                                 const VkShaderCreateInfoEXT *pCreateInfos,
                                                 const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                 VkShaderEXT *pShaders)
{
    struct vkf_batch batch = {device, VK_OBJECT_TYPE_SHADER_EXT, count, pShaders, NULL};
    if (!vkf_batch_begin(&batch))
        return vkf_batch_end(&batch, VK_ERROR_OUT_OF_HOST_MEMORY, true);

    struct vkf_request request;
    vkf_request_init(&request, device, VKF_OP_CreateShaders);
    vkf_put_CreateShaders(&request.writer, device, count, pCreateInfos, pShaders);

    /* A program falls back on SPIR-V when its binary is turned down, so it must hear of that. */
    if (!note_code(&vkf_device_from(device)->exposures, count, pCreateInfos) && !request.link->settings.no_async) {
        VkResult result = vkf_request_send(&request);
        vkf_link_flush(request.link);
        return vkf_batch_end(&batch, result, result != VK_SUCCESS);
    }

    bool answered = vkf_request_call(&request);
    VkResult result =
        answered ? vkf_get_reply_CreateShaders(&request.reply, device, count, pCreateInfos, pShaders) : VK_SUCCESS;
    return vkf_batch_end(&batch, vkf_request_finish(&request, result), !answered);
}
#endif
