/* vkGetPhysicalDeviceProperties2, some of whose structures point to room in the program's memory. */
#include "client_icd/core/physical_device.h"
#include "generated/entry_points.h"
#include "protocol/codec/chain.h"

#ifdef VK_KHR_maintenance7
/* vkferry is itself a layer over another implementation of Vulkan. */
static void describe_layer(const struct vkf_physical_device *device, VkPhysicalDeviceLayeredApiPropertiesKHR *layer)
{
    const VkPhysicalDeviceProperties *real = &device->properties.properties;

    layer->vendorID = real->vendorID;
    layer->deviceID = real->deviceID;
    layer->layeredAPI = VK_PHYSICAL_DEVICE_LAYERED_API_VULKAN_KHR;
    memcpy(layer->deviceName, device->real_name, sizeof layer->deviceName);

    VkPhysicalDeviceLayeredApiVulkanPropertiesKHR *vulkan =
        VKF_FIND(layer->pNext, PHYSICAL_DEVICE_LAYERED_API_VULKAN_PROPERTIES_KHR);
    if (!vulkan)
        return;
    VkPhysicalDeviceProperties *properties = &vulkan->properties.properties;
    *properties = *real;
    memcpy(properties->deviceName, device->real_name, sizeof properties->deviceName);
    memset(&properties->limits, 0, sizeof properties->limits);
    memset(&properties->sparseProperties, 0, sizeof properties->sparseProperties);
    vkf_copy_chain(vulkan->properties.pNext, device->properties.pNext);
}

static void list_layers(const struct vkf_physical_device *device, void *chain)
{
    VkPhysicalDeviceLayeredApiPropertiesListKHR *list =
        VKF_FIND(chain, PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_LIST_KHR);

    if (!list || !device->offer.extensions[VKF_KHR_maintenance7] || (list->pLayeredApis && !list->layeredApiCount))
        return;
    list->layeredApiCount = 1;
    if (list->pLayeredApis)
        describe_layer(device, list->pLayeredApis);
}
#endif

/* Two members of the program's chain, with what they held before the device's own were copied over them. */
struct list_query {
    const struct vkf_layout_list *answer;
    uint32_t *count, room;
    VkImageLayout **layouts, *place;
};

enum { MAX_LIST_QUERIES = 4 };

#define LIST_QUERY(answer, count, layouts) ((struct list_query){&(answer), &(count), (count), &(layouts), (layouts)})

static size_t find_list_queries(const struct vkf_physical_device *device, void *chain, struct list_query *queries)
{
    size_t count = 0;

    VkPhysicalDeviceHostImageCopyPropertiesEXT *alone = VKF_FIND(chain, PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES_EXT);
    if (alone) {
        queries[count++] = LIST_QUERY(device->copy_source_layouts, alone->copySrcLayoutCount, alone->pCopySrcLayouts);
        queries[count++] =
            LIST_QUERY(device->copy_destination_layouts, alone->copyDstLayoutCount, alone->pCopyDstLayouts);
    }
#ifdef VK_VERSION_1_4
    VkPhysicalDeviceVulkan14Properties *core = VKF_FIND(chain, PHYSICAL_DEVICE_VULKAN_1_4_PROPERTIES);
    if (core) {
        queries[count++] = LIST_QUERY(device->copy_source_layouts, core->copySrcLayoutCount, core->pCopySrcLayouts);
        queries[count++] =
            LIST_QUERY(device->copy_destination_layouts, core->copyDstLayoutCount, core->pCopyDstLayouts);
    }
#endif
    return count;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPhysicalDeviceProperties2(VkPhysicalDevice handle,
                                                            VkPhysicalDeviceProperties2 *pProperties)
{
    const struct vkf_physical_device *device = vkf_physical_device_from(handle);
    struct list_query queries[MAX_LIST_QUERIES];
    size_t count = find_list_queries(device, pProperties->pNext, queries);

    pProperties->properties = device->properties.properties;
    vkf_copy_chain(pProperties->pNext, device->properties.pNext);
    for (const struct list_query *query = queries; query < queries + count; query++) {
        *query->count = query->room;
        *query->layouts = query->place;
        vkf_enumerate(query->count, query->place, query->answer->layouts, query->answer->count, sizeof(VkImageLayout));
    }
#ifdef VK_KHR_maintenance7
    list_layers(device, pProperties->pNext);
#endif
}
