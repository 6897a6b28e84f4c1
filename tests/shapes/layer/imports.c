/* Importing host memory, with the restrictions that real drivers have. Allocating and binding are in memory.c. */
#include <stdlib.h>
#include <string.h>

#include "tests/shapes/layer/layer.h"

bool vkf_shapes_import_is(const char *state)
{
    const char *value = getenv(VKF_SHAPES_IMPORT_VARIABLE);

    return value && strcmp(value, state) == 0;
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetPhysicalDeviceExternalBufferProperties(
    VkPhysicalDevice physical, const VkPhysicalDeviceExternalBufferInfo *info, VkExternalBufferProperties *properties)
{
    vkf_next.GetPhysicalDeviceExternalBufferProperties(physical, info, properties);
    if (info->usage & VKF_SHAPES_UNIMPORTABLE_USAGE)
        properties->externalMemoryProperties.externalMemoryFeatures = 0;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_GetMemoryHostPointerPropertiesEXT(
    VkDevice device VKF_UNUSED, VkExternalMemoryHandleTypeFlagBits type VKF_UNUSED, const void *pointer VKF_UNUSED,
    VkMemoryHostPointerPropertiesEXT *properties)
{
    properties->memoryTypeBits = 1 << VKF_SHAPES_UNCACHED | 1 << VKF_SHAPES_NON_COHERENT | 1 << VKF_SHAPES_WINDOW;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_CreateBuffer(VkDevice device, const VkBufferCreateInfo *info,
                                                       const VkAllocationCallbacks *allocator, VkBuffer *buffer)
{
    const VkExternalMemoryBufferCreateInfo *external =
        vkf_shapes_find(info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
    const bool for_imports = external && external->handleTypes;
    vkf_shapes_require(!for_imports || !(info->usage & VKF_SHAPES_UNIMPORTABLE_USAGE), "a usage that can be imported");

    VkResult result = vkf_next.CreateBuffer(device, info, allocator, buffer);
    if (result == VK_SUCCESS)
        *(bool *)vkf_shapes_attach((uint64_t)*buffer, sizeof(bool)) = for_imports;
    return result;
}

bool vkf_shapes_is_for_imports(VkBuffer buffer)
{
    return *(bool *)vkf_shapes_attached((uint64_t)buffer);
}
