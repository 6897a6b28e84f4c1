/* What the physical devices say of themselves. There are two because the loader is given lavapipe twice. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/shapes/layer/layer.h"

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_EnumeratePhysicalDevices(VkInstance instance, uint32_t *count,
                                                                   VkPhysicalDevice *devices)
{
    VkPhysicalDevice all[8];
    uint32_t total = VKF_COUNT(all);

    vkf_next.EnumeratePhysicalDevices(instance, &total, all);
    for (uint32_t i = 0; i < total; i++)
        *(uint32_t *)vkf_shapes_attach((uintptr_t)all[i], sizeof i) = i;
    return vkf_next.EnumeratePhysicalDevices(instance, count, devices);
}

/* Adds the budget, which memory.c answers for and older lavapipes lack. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_EnumerateDeviceExtensionProperties(VkPhysicalDevice physical,
                                                                             const char *layer, uint32_t *count,
                                                                             VkExtensionProperties *extensions)
{
    static const VkExtensionProperties budget = {VK_EXT_MEMORY_BUDGET_EXTENSION_NAME, 1};
    uint32_t total = 0;
    bool has_budget = layer;

    VkResult result = vkf_next.EnumerateDeviceExtensionProperties(physical, layer, &total, NULL);
    if (result != VK_SUCCESS)
        return result;
    VkExtensionProperties *all = vkf_shapes_allocate(total + 1, sizeof *all);
    vkf_next.EnumerateDeviceExtensionProperties(physical, layer, &total, all);
    for (uint32_t i = 0; i < total; i++)
        has_budget |= strcmp(all[i].extensionName, budget.extensionName) == 0;
    if (!has_budget)
        all[total++] = budget;
    for (uint32_t i = 0; vkf_shapes_import_is("absent") && i < total; i++) {
        if (strcmp(all[i].extensionName, VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME) == 0)
            all[i] = all[--total];
    }

    *count = extensions ? VKF_MIN(*count, total) : total;
    if (extensions)
        memcpy(extensions, all, *count * sizeof *all);
    free(all);
    return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

static void reshape(VkPhysicalDevice physical, VkPhysicalDeviceProperties *properties)
{
    uint32_t index = *(uint32_t *)vkf_shapes_attached((uintptr_t)physical);

    snprintf(properties->deviceName, sizeof properties->deviceName, "shapes %u", index);
    properties->deviceType = VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU;
    properties->limits.nonCoherentAtomSize = VKF_SHAPES_ATOM;
    properties->limits.minStorageBufferOffsetAlignment = 256;
    properties->limits.minUniformBufferOffsetAlignment = 256;
    properties->limits.bufferImageGranularity = 1024;
    properties->limits.maxMemoryAllocationCount = 4096;
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetPhysicalDeviceProperties(VkPhysicalDevice physical,
                                                                  VkPhysicalDeviceProperties *properties)
{
    vkf_next.GetPhysicalDeviceProperties(physical, properties);
    reshape(physical, properties);
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetPhysicalDeviceProperties2(VkPhysicalDevice physical,
                                                                   VkPhysicalDeviceProperties2 *properties)
{
    vkf_next.GetPhysicalDeviceProperties2(physical, properties);
    reshape(physical, &properties->properties);

    VkPhysicalDeviceExternalMemoryHostPropertiesEXT *host = (void *)vkf_shapes_find(
        properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT);
    if (host && vkf_shapes_import_is("coarse"))
        host->minImportedHostPointerAlignment = VKF_MIB(2);
}

static uint32_t family_count(void)
{
    return getenv(VKF_SHAPES_ONE_QUEUE) ? 1 : VKF_SHAPES_FAMILY_COUNT;
}

static VkQueueFamilyProperties family(uint32_t index)
{
    static const VkQueueFlags flags[] = {
        [VKF_SHAPES_GRAPHICS] = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
        [VKF_SHAPES_COMPUTE] = VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
        [VKF_SHAPES_TRANSFER] = VK_QUEUE_TRANSFER_BIT,
    };

    return (VkQueueFamilyProperties){
        flags[index], getenv(VKF_SHAPES_ONE_QUEUE) ? 1 : VKF_SHAPES_QUEUES_PER_FAMILY, 64, {1, 1, 1}};
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice physical VKF_UNUSED,
                                                                             uint32_t *count,
                                                                             VkQueueFamilyProperties *families)
{
    *count = VKF_MIN(families ? *count : UINT32_MAX, family_count());
    for (uint32_t i = 0; families && i < *count; i++)
        families[i] = family(i);
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice physical VKF_UNUSED,
                                                                              uint32_t *count,
                                                                              VkQueueFamilyProperties2 *families)
{
    *count = VKF_MIN(families ? *count : UINT32_MAX, family_count());
    for (uint32_t i = 0; families && i < *count; i++)
        families[i].queueFamilyProperties = family(i);
}
