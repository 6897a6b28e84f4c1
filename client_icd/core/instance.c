#include "client_icd/core/instance.h"

#include <stdio.h>
#include <stdlib.h>

#include "client_icd/core/debug.h"
#include "client_icd/core/process.h"
#include "client_icd/link/handshake.h"
#include "generated/entry_points.h"

VKAPI_ATTR VkResult VKAPI_CALL vkf_EnumerateInstanceVersion(uint32_t *pApiVersion)
{
    *pApiVersion = VKF_API_VERSION | VK_HEADER_VERSION;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_EnumerateInstanceLayerProperties(uint32_t *pPropertyCount,
                                                                    VkLayerProperties *pProperties)
{
    return vkf_enumerate(pPropertyCount, pProperties, NULL, 0, sizeof *pProperties);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_EnumerateInstanceExtensionProperties(const char *pLayerName,
                                                                        uint32_t *pPropertyCount,
                                                                        VkExtensionProperties *pProperties)
{
    if (pLayerName)
        return VK_ERROR_LAYER_NOT_PRESENT;

    /* The loader shows programs the union over all drivers, so an idle driver must add nothing. */
    bool idle = !vkf_settings_server();
    VkExtensionProperties offered[VKF_EXTENSION_COUNT] = {0};
    uint32_t count = 0;
    for (size_t i = 0; !idle && i < VKF_EXTENSION_COUNT; i++) {
        if (!vkf_extensions[i].instance)
            continue;
        snprintf(offered[count].extensionName, VK_MAX_EXTENSION_NAME_SIZE, "%s", vkf_extensions[i].name);
        offered[count++].specVersion = vkf_extensions[i].revision;
    }
    return vkf_enumerate(pPropertyCount, pProperties, offered, count, sizeof *offered);
}

static VkResult read_enabled(struct vkf_offer *enabled, const VkInstanceCreateInfo *info)
{
    uint32_t version = info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0;

    *enabled = (struct vkf_offer){.version = VKF_MAX(vkf_major_minor(version), VK_API_VERSION_1_0)};
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        enum vkf_extension extension = vkf_extension_named(info->ppEnabledExtensionNames[i]);
        if (extension == VKF_EXTENSION_COUNT || !vkf_extensions[extension].instance)
            return VK_ERROR_EXTENSION_NOT_PRESENT;
        enabled->extensions[extension] = true;
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateInstance(const VkInstanceCreateInfo *pCreateInfo,
                                                  const VkAllocationCallbacks *pAllocator, VkInstance *pInstance)
{
    struct vkf_offer enabled;
    VkResult result = read_enabled(&enabled, pCreateInfo);
    if (result != VK_SUCCESS)
        return result;

    struct vkf_instance *instance = calloc(1, sizeof *instance);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    vkf_object_init(&instance->base, VK_OBJECT_TYPE_INSTANCE, NULL, 0);
    instance->enabled = enabled;
    if (pAllocator)
        instance->allocator = *pAllocator;

    /* With no server the instance still succeeds, empty: the loader would warn programs of a driver that fails. */
    const char *address = vkf_settings_server();
    if (address)
        vkf_handshake(instance, address, pCreateInfo->pApplicationInfo);
    vkf_process_add(instance);
    *pInstance = (VkInstance)instance;
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL vkf_DestroyInstance(VkInstance handle, const VkAllocationCallbacks *pAllocator VKF_UNUSED)
{
    struct vkf_instance *instance = vkf_instance_from(handle);
    if (!instance)
        return;

    struct vkf_link *link = instance->base.link;
    if (link) {
        vkf_link_close(link);
        vkf_object_destroy_leftovers(link, NULL);
    }
    vkf_process_remove(instance);
    if (link) {
        vkf_stats_write(link);
        vkf_link_destroy(link);
    }
    vkf_debug_forget(instance);
    vkf_physical_devices_destroy(instance);
    free(instance);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_EnumeratePhysicalDevices(VkInstance handle, uint32_t *pPhysicalDeviceCount,
                                                            VkPhysicalDevice *pPhysicalDevices)
{
    struct vkf_instance *instance = vkf_instance_from(handle);
    VkPhysicalDevice devices[VKF_MAX_PHYSICAL_DEVICES];

    for (uint32_t i = 0; i < instance->device_count; i++)
        devices[i] = (VkPhysicalDevice)&instance->devices[i];
    return vkf_enumerate(pPhysicalDeviceCount, pPhysicalDevices, devices, instance->device_count, sizeof *devices);
}

/* Each device is a group of its own: mapped memory has one mirror, not one for each instance of it. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_EnumeratePhysicalDeviceGroups(VkInstance handle, uint32_t *pCount,
                                                                 VkPhysicalDeviceGroupProperties *pGroups)
{
    struct vkf_instance *instance = vkf_instance_from(handle);

    *pCount = pGroups ? VKF_MIN(*pCount, instance->device_count) : instance->device_count;
    for (uint32_t i = 0; pGroups && i < *pCount; i++) {
        pGroups[i] = (VkPhysicalDeviceGroupProperties){.sType = pGroups[i].sType,
                                                       .pNext = pGroups[i].pNext,
                                                       .physicalDeviceCount = 1,
                                                       .physicalDevices = {(VkPhysicalDevice)&instance->devices[i]}};
    }
    return *pCount < instance->device_count ? VK_INCOMPLETE : VK_SUCCESS;
}
