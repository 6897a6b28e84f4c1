/* Deferred operations. Nothing is ever deferred: the worker's own threads do the work while the program goes on. */
#include "client_icd/core/object.h"
#include "generated/entry_points.h"

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateDeferredOperation(VkDevice device,
                                                           const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                           VkDeferredOperationKHR *pOperation)
{
    static const struct vkf_object_class class = {.silent = true};

    return vkf_object_create(device, VK_OBJECT_TYPE_DEFERRED_OPERATION_KHR, sizeof(struct vkf_object), &class,
                             pOperation)
               ? VK_SUCCESS
               : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR uint32_t VKAPI_CALL vkf_GetDeferredOperationMaxConcurrency(VkDevice device VKF_UNUSED,
                                                                      VkDeferredOperationKHR operation VKF_UNUSED)
{
    return 1;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetDeferredOperationResult(VkDevice device VKF_UNUSED,
                                                              VkDeferredOperationKHR operation VKF_UNUSED)
{
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_DeferredOperationJoin(VkDevice device VKF_UNUSED,
                                                         VkDeferredOperationKHR operation VKF_UNUSED)
{
    return VK_SUCCESS;
}
