/* What the physical devices say of themselves. There are two because the loader is given lavapipe twice. */
#include <stdio.h>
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
}

static VkQueueFamilyProperties family(uint32_t index)
{
    static const VkQueueFlags flags[] = {
        [VKF_SHAPES_GRAPHICS] = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
        [VKF_SHAPES_COMPUTE] = VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
        [VKF_SHAPES_TRANSFER] = VK_QUEUE_TRANSFER_BIT,
    };

    return (VkQueueFamilyProperties){flags[index], VKF_SHAPES_QUEUES_PER_FAMILY, 64, {1, 1, 1}};
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetPhysicalDeviceQueueFamilyProperties(VkPhysicalDevice physical VKF_UNUSED,
                                                                             uint32_t *count,
                                                                             VkQueueFamilyProperties *families)
{
    *count = VKF_MIN(families ? *count : UINT32_MAX, VKF_SHAPES_FAMILY_COUNT);
    for (uint32_t i = 0; families && i < *count; i++)
        families[i] = family(i);
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetPhysicalDeviceQueueFamilyProperties2(VkPhysicalDevice physical VKF_UNUSED,
                                                                              uint32_t *count,
                                                                              VkQueueFamilyProperties2 *families)
{
    *count = VKF_MIN(families ? *count : UINT32_MAX, VKF_SHAPES_FAMILY_COUNT);
    for (uint32_t i = 0; families && i < *count; i++)
        families[i].queueFamilyProperties = family(i);
}
