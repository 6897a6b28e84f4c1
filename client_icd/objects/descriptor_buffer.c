/* Descriptors that the program keeps in buffers. Nothing tells which of them some work uses, so all that was ever given
 * a descriptor counts as reachable by address. Buffers are so already. */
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
