#include "client_icd/core/device.h"

#include <stdlib.h>

#include "client_icd/core/hiding.h"
#include "client_icd/core/instance.h"
#include "client_icd/link/link.h"
#include "client_icd/sync/queue.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

static void destroy_device(struct vkf_object *object)
{
    struct vkf_device *device = object->device;

    device->destroyed = true;
    vkf_queues_abandon(device);
    vkf_object_destroy_leftovers(object->link, device);
}

static void finish_device(struct vkf_object *object)
{
    free(object->device->queues);
    vkf_exposures_finish(&object->device->exposures);
}

static const struct vkf_object_class device_class = {
    .silent = true, .destroy = destroy_device, .finish = finish_device};

/* Also lists the names that the server is to enable. */
static VkResult enable_extensions(struct vkf_device *device, const VkDeviceCreateInfo *info, const char **forwarded,
                                  uint32_t *forwarded_count)
{
    device->enabled = device->physical->instance->enabled;
    device->enabled.version = VKF_MIN(device->enabled.version, device->physical->offer.version);
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        enum vkf_extension extension = vkf_extension_named(info->ppEnabledExtensionNames[i]);
        if (extension == VKF_EXTENSION_COUNT || !device->physical->offer.extensions[extension])
            return VK_ERROR_EXTENSION_NOT_PRESENT;
        if (!device->enabled.extensions[extension] && !vkf_extensions[extension].client_only)
            forwarded[(*forwarded_count)++] = vkf_extensions[extension].name;
        device->enabled.extensions[extension] = true;
    }
    return VK_SUCCESS;
}

static bool enables_ycbcr(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceVulkan11Features *core = VKF_FIND(info->pNext, PHYSICAL_DEVICE_VULKAN_1_1_FEATURES);
    const VkPhysicalDeviceSamplerYcbcrConversionFeatures *alone =
        VKF_FIND(info->pNext, PHYSICAL_DEVICE_SAMPLER_YCBCR_CONVERSION_FEATURES);

    return (core && core->samplerYcbcrConversion) || (alone && alone->samplerYcbcrConversion);
}

static bool enables_addresses(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceVulkan12Features *core = VKF_FIND(info->pNext, PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    const VkPhysicalDeviceBufferDeviceAddressFeatures *alone =
        VKF_FIND(info->pNext, PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES);

    return (core && core->bufferDeviceAddress) || (alone && alone->bufferDeviceAddress);
}

static bool enables_inherited_queries(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceFeatures2 *chained = VKF_FIND(info->pNext, PHYSICAL_DEVICE_FEATURES_2);

    return (chained && chained->features.inheritedQueries) ||
           (info->pEnabledFeatures && info->pEnabledFeatures->inheritedQueries);
}

static bool enables_nesting(const VkDeviceCreateInfo *info VKF_UNUSED)
{
#ifdef VK_EXT_nested_command_buffer
    const VkPhysicalDeviceNestedCommandBufferFeaturesEXT *features =
        VKF_FIND(info->pNext, PHYSICAL_DEVICE_NESTED_COMMAND_BUFFER_FEATURES_EXT);
    return features && features->nestedCommandBuffer;
#else
    return false;
#endif
}

/* Those that the device may be asked about, and that set no limit of their own on a buffer's size. */
static VkBufferUsageFlags usages_to_survey(const struct vkf_device *device)
{
    static const struct {
        enum vkf_extension extension;
        VkBufferUsageFlags usages;
    } extras[] = {
        {VKF_EXT_conditional_rendering, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT},
        {VKF_EXT_transform_feedback,
         VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT | VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT},
        {VKF_KHR_acceleration_structure, VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR |
                                             VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR},
        {VKF_KHR_ray_tracing_pipeline, VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR},
    };
    VkBufferUsageFlags usages = 2 * VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT - 1; /* all of Vulkan 1.0's */

    for (size_t i = 0; i < VKF_COUNT(extras); i++)
        usages |= device->enabled.extensions[extras[i].extension] ? extras[i].usages : 0;
    return usages | (device->addresses_buffers ? VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT : 0);
}

static VkResult open_device(struct vkf_device *device, const VkDeviceCreateInfo *info)
{
    const char *names[VKF_EXTENSION_COUNT];
    VkDeviceCreateInfo remote = *info;

    remote.enabledLayerCount = 0;
    remote.enabledExtensionCount = 0;
    remote.ppEnabledExtensionNames = names;
    VkResult result = enable_extensions(device, info, names, &remote.enabledExtensionCount);
    if (result != VK_SUCCESS)
        return result;
    if (vkf_enables_hidden_feature(device->physical, info->pNext))
        return VK_ERROR_FEATURE_NOT_PRESENT;

    VkDevice handle = vkf_device_handle(device);
    device->surveyed_usages = device->base.link->settings.no_caches ? 0 : usages_to_survey(device);
    result = vkf_call_OpenDevice((VkPhysicalDevice)device->physical, &remote, device->surveyed_usages, &handle,
                                 &device->buffer_classes);
    if (result != VK_SUCCESS)
        return result;
    result = vkf_queues_create(device, info);
    if (result != VK_SUCCESS)
        vkf_send_DestroyDevice(vkf_device_handle(device));
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo *pCreateInfo,
                                                const VkAllocationCallbacks *pAllocator, VkDevice *pDevice)
{
    struct vkf_device *device =
        vkf_object_create(physical, VK_OBJECT_TYPE_DEVICE, sizeof *device, &device_class, pDevice);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    device->physical = vkf_physical_device_from(physical);
    device->allocator = pAllocator ? *pAllocator : device->physical->instance->allocator;
    device->converts_ycbcr = enables_ycbcr(pCreateInfo);
    device->addresses_buffers = enables_addresses(pCreateInfo);
    device->inherits_queries = enables_inherited_queries(pCreateInfo);
    device->nests_commands = enables_nesting(pCreateInfo);
    vkf_exposures_init(&device->exposures);
    return vkf_object_created(&device->base, open_device(device, pCreateInfo), pDevice);
}

VKAPI_ATTR void VKAPI_CALL vkf_DestroyDevice(VkDevice handle, const VkAllocationCallbacks *pAllocator VKF_UNUSED)
{
    struct vkf_device *device = vkf_device_from(handle);
    if (!device)
        return;

    vkf_send_DestroyDevice(handle);
    vkf_link_flush(device->base.link);
    vkf_object_destroy(&device->base);
}

/* A group has one device, so the only peer of its memory is itself. */
VKAPI_ATTR void VKAPI_CALL vkf_GetDeviceGroupPeerMemoryFeatures(VkDevice handle VKF_UNUSED,
                                                                uint32_t heapIndex VKF_UNUSED,
                                                                uint32_t localDeviceIndex VKF_UNUSED,
                                                                uint32_t remoteDeviceIndex VKF_UNUSED,
                                                                VkPeerMemoryFeatureFlags *pFeatures)
{
    *pFeatures = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
                 VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}
