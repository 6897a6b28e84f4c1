/* Performs the acts where a driver's own code would run, and otherwise passes every call on. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vk_layer.h>

#include "tests/confine/layer/acts.h"

static PFN_vkGetInstanceProcAddr next_lookup;

static VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo *info,
                                                      const VkAllocationCallbacks *allocator, VkInstance *instance)
{
    VkLayerInstanceCreateInfo *link = (VkLayerInstanceCreateInfo *)info->pNext;
    pthread_t thread;

    if (pthread_create(&thread, NULL, vkf_acts_perform, getenv("VKF_ACTS")) != 0)
        return VK_ERROR_INITIALIZATION_FAILED;
    pthread_join(thread, NULL);

    while (link->sType != VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO || link->function != VK_LAYER_LINK_INFO)
        link = (VkLayerInstanceCreateInfo *)link->pNext;
    next_lookup = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    return ((PFN_vkCreateInstance)next_lookup(NULL, "vkCreateInstance"))(info, allocator, instance);
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL lookup(VkInstance instance, const char *name)
{
    if (strcmp(name, "vkCreateInstance") == 0)
        return (PFN_vkVoidFunction)create_instance;
    return next_lookup ? next_lookup(instance, name) : NULL;
}

/* Without a function for devices, the loader leaves the layer out of their chains. */
__attribute__((visibility("default"))) VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *pVersionStruct)
{
    *pVersionStruct = (VkNegotiateLayerInterface){
        .sType = pVersionStruct->sType, .loaderLayerInterfaceVersion = 2, .pfnGetInstanceProcAddr = lookup};
    return VK_SUCCESS;
}
