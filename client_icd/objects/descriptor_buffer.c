/* Descriptors that the program keeps in buffers. Nothing tells which of them some work uses, so all that was ever given
 * a descriptor counts as reachable by address. Buffers are so already. */
#include <stdlib.h>

#include "client_icd/link/link.h"
#include "client_icd/objects/descriptor_layout.h"
#include "client_icd/objects/resource.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

static const VkDescriptorImageInfo *image_of(const VkDescriptorGetInfoEXT *info)
{
    switch (info->type) {
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        return info->data.pCombinedImageSampler;
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        return info->data.pInputAttachmentImage;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
        return info->data.pSampledImage;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
        return info->data.pStorageImage;
    default:
        return NULL;
    }
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDescriptor(VkDevice device, const VkDescriptorGetInfoEXT *pInfo, size_t dataSize,
                                             void *pDescriptor)
{
    const VkDescriptorImageInfo *image = image_of(pInfo);
    struct vkf_image_view *view = image ? vkf_image_view_from(image->imageView) : NULL;

    if (view)
        vkf_expose(vkf_device_from(device), &view->exposure, view->resource.span, VKF_ROUTE_ADDRESS);
    vkf_ask_GetDescriptor(device, pInfo, dataSize, pDescriptor);
}

/* Programs ask for a layout's size and then for each offset. All of them are asked for at once, so that the cache has
 * the answer from the second question on. Returns the offset of the binding `wanted`, which may be NULL. */
static VkDeviceSize measure(VkDevice device, VkDescriptorSetLayout handle, const uint32_t *wanted, VkDeviceSize *size)
{
    const struct vkf_descriptor_layout *layout = vkf_descriptor_layout_from(handle);
    const uint32_t most = layout ? layout->binding_count : 0;
    VkDeviceSize *offsets = calloc(most + 1, sizeof *offsets + sizeof(uint32_t));

    *size = 0;
    if (!offsets) {
        vkf_link_lose(vkf_link_of(device), "there is no memory to measure a descriptor set layout with");
        return 0;
    }

    uint32_t *numbers = (uint32_t *)(offsets + most + 1);
    uint32_t count = 0;
    uint32_t found = most;
    for (uint32_t i = 0; i < most; i++) {
        if (wanted && layout->bindings[i].number == *wanted)
            found = count;
        /* A driver need not have a place for an empty binding. */
        if (layout->bindings[i].count || found == count)
            numbers[count++] = layout->bindings[i].number;
    }
    vkf_ask_MeasureSetLayout(device, handle, count, numbers, offsets, size);

    VkDeviceSize offset = offsets[found];
    free(offsets);
    return offset;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDescriptorSetLayoutSize(VkDevice device, VkDescriptorSetLayout layout,
                                                          VkDeviceSize *pSize)
{
    measure(device, layout, NULL, pSize);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDescriptorSetLayoutBindingOffset(VkDevice device, VkDescriptorSetLayout layout,
                                                                   uint32_t binding, VkDeviceSize *pOffset)
{
    VkDeviceSize size;

    *pOffset = measure(device, layout, &binding, &size);
}
