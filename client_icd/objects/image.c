#include "client_icd/memory/allocation.h"
#include "client_icd/objects/resource.h"
#include "client_icd/wsi/images.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

static bool has_one_color_plane(VkFormat format)
{
    return format < VK_FORMAT_D16_UNORM ||
           (format > VK_FORMAT_D32_SFLOAT_S8_UINT && format <= VK_FORMAT_ASTC_12x12_SRGB_BLOCK);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateImage(VkDevice device, const VkImageCreateInfo *pCreateInfo,
                                               const VkAllocationCallbacks *pAllocator VKF_UNUSED, VkImage *pImage)
{
    struct vkf_image *image = vkf_object_create(device, VK_OBJECT_TYPE_IMAGE, sizeof *image, NULL, pImage);
    if (!image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    pCreateInfo = vkf_swapchain_image_info(pCreateInfo);
    image->format = pCreateInfo->format;
    image->layers = pCreateInfo->arrayLayers;
    image->disjoint = pCreateInfo->flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    image->has_layout = pCreateInfo->tiling == VK_IMAGE_TILING_LINEAR && has_one_color_plane(image->format);
    /* Measuring makes such an image on the server, so it also shows whether this one can be made. */
    VkResult result = vkf_ask_MeasureImage(device, pCreateInfo, image->has_layout, &image->needs, &image->first_layout);
    if (result == VK_SUCCESS)
        result = vkf_send_CreateImage(device, pCreateInfo, pImage);
    return vkf_object_created(&image->resource.base, result, pImage);
}

static void translate_types(VkDevice device, VkMemoryRequirements2 *requirements)
{
    uint32_t *bits = &requirements->memoryRequirements.memoryTypeBits;

    *bits = vkf_memory_types_offered(&vkf_device_from(device)->physical->memory, *bits);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetImageMemoryRequirements2(VkDevice device, const VkImageMemoryRequirementsInfo2 *pInfo,
                                                           VkMemoryRequirements2 *pRequirements)
{
    const struct vkf_image *image = vkf_image_from(pInfo->image);

    vkf_needs_report(device, image ? &image->needs : &(VkfNeeds){0}, pRequirements);
    if (image && image->disjoint && vkf_ask_GetImageMemoryRequirements2(device, pInfo, pRequirements) == VK_SUCCESS)
        translate_types(device, pRequirements);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetImageMemoryRequirements(VkDevice device, VkImage image,
                                                          VkMemoryRequirements *pRequirements)
{
    VkMemoryRequirements2 requirements = {0};

    vkf_GetImageMemoryRequirements2(device, &(VkImageMemoryRequirementsInfo2){.image = image}, &requirements);
    *pRequirements = requirements.memoryRequirements;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDeviceImageMemoryRequirements(VkDevice device,
                                                                const VkDeviceImageMemoryRequirements *pInfo,
                                                                VkMemoryRequirements2 *pRequirements)
{
    vkf_needs_report(device, &(VkfNeeds){0}, pRequirements);
    vkf_ask_GetDeviceImageMemoryRequirements(device, pInfo, pRequirements);
    translate_types(device, pRequirements);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetImageSubresourceLayout(VkDevice device, VkImage handle,
                                                         const VkImageSubresource *pSubresource,
                                                         VkSubresourceLayout *pLayout)
{
    const struct vkf_image *image = vkf_image_from(handle);

    *pLayout = image ? image->first_layout : (VkSubresourceLayout){0};
    if (image && (!image->has_layout || pSubresource->mipLevel || pSubresource->arrayLayer))
        vkf_ask_GetImageSubresourceLayout(device, handle, pSubresource, pLayout);
}

static void note_binding(VkImage handle, VkDeviceMemory memory, VkDeviceSize offset)
{
    struct vkf_image *image = vkf_image_from(handle);

    if (image && image->disjoint)
        vkf_memory_expose(memory);
    else if (image)
        image->resource.span = vkf_memory_span(memory, offset, image->needs.requirements.size);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_BindImageMemory(VkDevice device, VkImage image, VkDeviceMemory memory,
                                                   VkDeviceSize memoryOffset)
{
    note_binding(image, memory, memoryOffset);
    return vkf_send_BindImageMemory(device, image, memory, memoryOffset);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_BindImageMemory2(VkDevice device, uint32_t count,
                                                    const VkBindImageMemoryInfo *pBindInfos)
{
    VkResult result = VK_SUCCESS;

    for (uint32_t i = 0; result == VK_SUCCESS && i < count; i++) {
        const VkBindImageMemoryInfo info = vkf_swapchain_image_binding(&pBindInfos[i]);
        note_binding(info.image, info.memory, info.memoryOffset);
        result = vkf_send_BindImageMemory2(device, 1, &info);
    }
    for (uint32_t i = 0; i < count; i++)
        vkf_binding_report(pBindInfos[i].pNext, result);
    return result;
}

static void destroy_view(struct vkf_object *object)
{
    vkf_unexpose(object->device, &((struct vkf_image_view *)object)->exposure);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateImageView(VkDevice device, const VkImageViewCreateInfo *pCreateInfo,
                                                   const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                   VkImageView *pView)
{
    static const struct vkf_object_class class = {.destroy = destroy_view};
    struct vkf_resource *view =
        vkf_object_create(device, VK_OBJECT_TYPE_IMAGE_VIEW, sizeof(struct vkf_image_view), &class, pView);
    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    view->span = vkf_resource_span((uint64_t)pCreateInfo->image, VK_OBJECT_TYPE_IMAGE);
    return vkf_object_created(&view->base, vkf_send_CreateImageView(device, pCreateInfo, pView), pView);
}
