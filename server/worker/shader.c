/* Shader objects. */
#include "generated/serve.h"

#ifdef VK_EXT_shader_object
/* Too little room must stay untouched, and the reply carries as many bytes as the size says. */
VkResult vkf_serve_GetShaderBinaryData(struct vkf_call *call, struct vkf_args_GetShaderBinaryData *args)
{
    size_t needed = 0;

    if (!vkf_call_can_run(call, call->vk->GetShaderBinaryData))
        return VK_ERROR_UNKNOWN;
    VkResult result = call->vk->GetShaderBinaryData(args->device, args->shader, &needed, NULL);
    if (result != VK_SUCCESS || (args->pData && *args->pDataSize < needed)) {
        *args->pDataSize = 0;
        return result == VK_SUCCESS ? VK_INCOMPLETE : result;
    }
    *args->pDataSize = needed;
    return args->pData ? call->vk->GetShaderBinaryData(args->device, args->shader, args->pDataSize, args->pData)
                       : VK_SUCCESS;
}
#endif
