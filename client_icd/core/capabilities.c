/* The queries on a physical device. All but image formats and budgets are answered from the handshake. */
#include <stdlib.h>

#include "client_icd/core/physical_device.h"
#include "client_icd/link/link.h"
#include "client_icd/wsi/surface.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

VKAPI_ATTR VkResult VKAPI_CALL vkf_EnumerateDeviceExtensionProperties(VkPhysicalDevice handle, const char *pLayerName,
                                                                      uint32_t *pCount,
                                                                      VkExtensionProperties *pProperties)
{
    const struct vkf_physical_device *device = vkf_physical_device_from(handle);

    if (pLayerName)
        return VK_ERROR_LAYER_NOT_PRESENT;
    return vkf_enumerate(pCount, pProperties, device->extensions, device->extension_count, sizeof *pProperties);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_EnumerateDeviceLayerProperties(VkPhysicalDevice handle VKF_UNUSED, uint32_t *pCount,
                                                                  VkLayerProperties *pProperties)
{
    return vkf_enumerate(pCount, pProperties, NULL, 0, sizeof *pProperties);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceToolProperties(VkPhysicalDevice handle VKF_UNUSED, uint32_t *pCount,
                                                                   VkPhysicalDeviceToolProperties *pProperties)
{
    return vkf_enumerate(pCount, pProperties, NULL, 0, sizeof *pProperties);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceFeatures(VkPhysicalDevice handle, VkPhysicalDeviceFeatures *pFeatures)
{
    *pFeatures = vkf_physical_device_from(handle)->features.features;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceFeatures2(VkPhysicalDevice handle, VkPhysicalDeviceFeatures2 *pFeatures)
{
    vkf_GetPhysicalDeviceFeatures(handle, &pFeatures->features);
    vkf_copy_chain(pFeatures->pNext, vkf_physical_device_from(handle)->features.pNext);
    vkf_present_features_report(pFeatures->pNext);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceProperties(VkPhysicalDevice handle,
                                                           VkPhysicalDeviceProperties *pProperties)
{
    *pProperties = vkf_physical_device_from(handle)->properties.properties;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceMemoryProperties(VkPhysicalDevice handle,
                                                                 VkPhysicalDeviceMemoryProperties *pProperties)
{
    *pProperties = vkf_physical_device_from(handle)->memory.offered;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceMemoryProperties2(VkPhysicalDevice handle,
                                                                  VkPhysicalDeviceMemoryProperties2 *pProperties)
{
    /* The heaps are numbered as on the server, so their budgets need no translation. */
    if (vkf_physical_device_from(handle)->offer.extensions[VKF_EXT_memory_budget] &&
        VKF_FIND(pProperties->pNext, PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT))
        vkf_call_GetPhysicalDeviceMemoryProperties2(handle, pProperties);
    vkf_GetPhysicalDeviceMemoryProperties(handle, &pProperties->memoryProperties);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice handle, uint32_t *pCount,
                                                                      VkQueueFamilyProperties *pProperties)
{
    const struct vkf_physical_device *device = vkf_physical_device_from(handle);

    *pCount = pProperties ? VKF_MIN(*pCount, device->family_count) : device->family_count;
    for (uint32_t i = 0; pProperties && i < *pCount; i++)
        pProperties[i] = device->families[i].queueFamilyProperties;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice handle, uint32_t *pCount,
                                                                       VkQueueFamilyProperties2 *pProperties)
{
    const struct vkf_physical_device *device = vkf_physical_device_from(handle);

    *pCount = pProperties ? VKF_MIN(*pCount, device->family_count) : device->family_count;
    for (uint32_t i = 0; pProperties && i < *pCount; i++) {
        pProperties[i].queueFamilyProperties = device->families[i].queueFamilyProperties;
        vkf_copy_chain(pProperties[i].pNext, device->families[i].pNext);
    }
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceFormatProperties2(VkPhysicalDevice handle, VkFormat format,
                                                                  VkFormatProperties2 *pProperties)
{
    static const VkFormatProperties3 no_features = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
    const VkFormatProperties2 *found = vkf_physical_device_format(vkf_physical_device_from(handle), format);

    pProperties->formatProperties = found ? found->formatProperties : (VkFormatProperties){0};
    vkf_copy_chain(pProperties->pNext, found ? found->pNext : &no_features);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceFormatProperties(VkPhysicalDevice handle, VkFormat format,
                                                                 VkFormatProperties *pProperties)
{
    VkFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2};

    vkf_GetPhysicalDeviceFormatProperties2(handle, format, &properties);
    *pProperties = properties.formatProperties;
}

/* Programs put the same question about one format after another, so it goes out for all of them at once. Returns
 * whether there is an answer. */
static bool ask_about_all_formats(VkPhysicalDevice handle, VkPhysicalDeviceImageFormatInfo2 info, VkfFormatLimits *out)
{
    const struct vkf_physical_device *device = vkf_physical_device_from(handle);
    VkfFormatLimits *limits = malloc(device->format_count * (sizeof *limits + sizeof(VkFormat)));
    if (!limits)
        return false;

    VkFormat *formats = (VkFormat *)(limits + device->format_count);
    uint32_t wanted = 0;
    for (uint32_t i = 0; i < device->format_count; i++) {
        formats[i] = device->formats[i].format;
        wanted = formats[i] == info.format ? i : wanted;
    }
    info.format = VK_FORMAT_UNDEFINED;
    bool answered = vkf_ask_MeasureFormats(handle, &info, device->format_count, formats, limits) == VK_SUCCESS &&
                    (limits[wanted].result == VK_SUCCESS || limits[wanted].result == VK_ERROR_FORMAT_NOT_SUPPORTED);
    if (answered)
        *out = limits[wanted];
    free(limits);
    return answered;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceImageFormatProperties2(
    VkPhysicalDevice handle, const VkPhysicalDeviceImageFormatInfo2 *pInfo, VkImageFormatProperties2 *pProperties)
{
    const VkPhysicalDeviceExternalImageFormatInfo *external =
        VKF_FIND(pInfo->pNext, PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);

    pProperties->imageFormatProperties = (VkImageFormatProperties){0};
    if ((external && external->handleType) ||
        !vkf_physical_device_format(vkf_physical_device_from(handle), pInfo->format))
        return VK_ERROR_FORMAT_NOT_SUPPORTED;

    /* What is chained may make sense for this format alone. */
    VkfFormatLimits limits;
    if (pInfo->pNext || pProperties->pNext || vkf_link_of(handle)->settings.no_caches ||
        !ask_about_all_formats(handle, *pInfo, &limits))
        return vkf_ask_GetPhysicalDeviceImageFormatProperties2(handle, pInfo, pProperties);
    pProperties->imageFormatProperties = limits.properties;
    return limits.result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice handle, VkFormat format,
                                                                          VkImageType type, VkImageTiling tiling,
                                                                          VkImageUsageFlags usage,
                                                                          VkImageCreateFlags flags,
                                                                          VkImageFormatProperties *pProperties)
{
    const VkPhysicalDeviceImageFormatInfo2 info = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2, NULL, format, type, tiling, usage, flags};
    VkImageFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
    VkResult result = vkf_GetPhysicalDeviceImageFormatProperties2(handle, &info, &properties);

    *pProperties = properties.imageFormatProperties;
    return result;
}

/* A handle of the server's operating system means nothing here, so nothing can be imported or exported. */

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceExternalBufferProperties(
    VkPhysicalDevice handle VKF_UNUSED, const VkPhysicalDeviceExternalBufferInfo *pInfo,
    VkExternalBufferProperties *pProperties)
{
    pProperties->externalMemoryProperties = (VkExternalMemoryProperties){.compatibleHandleTypes = pInfo->handleType};
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceExternalFenceProperties(
    VkPhysicalDevice handle VKF_UNUSED, const VkPhysicalDeviceExternalFenceInfo *pInfo VKF_UNUSED,
    VkExternalFenceProperties *pProperties)
{
    *pProperties = (VkExternalFenceProperties){.sType = pProperties->sType, .pNext = pProperties->pNext};
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice handle VKF_UNUSED, const VkPhysicalDeviceExternalSemaphoreInfo *pInfo VKF_UNUSED,
    VkExternalSemaphoreProperties *pProperties)
{
    *pProperties = (VkExternalSemaphoreProperties){.sType = pProperties->sType, .pNext = pProperties->pNext};
}
