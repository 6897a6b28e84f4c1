#include "client_icd/memory/allocation.h"
#include "client_icd/objects/resource.h"
#include "client_icd/wsi/images.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateImage(VkDevice device, const VkImageCreateInfo *pCreateInfo,
                                               const VkAllocationCallbacks *pAllocator VKF_UNUSED, VkImage *pImage)
{
    struct vkf_image *image = vkf_object_create(device, VK_OBJECT_TYPE_IMAGE, sizeof *image, NULL, pImage);
    if (!image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    pCreateInfo = vkf_swapchain_image_info(pCreateInfo);
    image->format = pCreateInfo->format;
    image->layers = pCreateInfo->arrayLayers;
    /* Measuring makes such an image on the server, so it also shows whether this one can be made. */
    VkResult result = vkf_ask_MeasureImage(device, pCreateInfo, &image->measured);
    if (result == VK_SUCCESS)
        result = vkf_send_CreateImage(device, pCreateInfo, pImage);
    return vkf_object_created(&image->resource.base, result, pImage);
}

/* The aspect is ignored, and may be garbage, unless the planes are bound one by one. */
static const VkfNeeds *needs_of(const VkfPlanes *measured, VkImageAspectFlags aspect)
{
    size_t plane = aspect == VK_IMAGE_ASPECT_PLANE_2_BIT ? 2 : aspect == VK_IMAGE_ASPECT_PLANE_1_BIT;

    return &measured->planes[plane < measured->bindingCount ? plane : 0].needs;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetImageMemoryRequirements2(VkDevice device, const VkImageMemoryRequirementsInfo2 *pInfo,
                                                           VkMemoryRequirements2 *pRequirements)
{
    const struct vkf_image *image = vkf_image_from(pInfo->image);
    const VkImagePlaneMemoryRequirementsInfo *plane = VKF_FIND(pInfo->pNext, IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO);

    vkf_needs_report(device, image ? needs_of(&image->measured, plane ? plane->planeAspect : 0) : &(VkfNeeds){0},
                     pRequirements);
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
    VkfPlanes measured = {0};

    /* The same question as that of vkCreateImage, which is likely to follow. */
    VkResult result = vkf_ask_MeasureImage(device, pInfo->pCreateInfo, &measured);
    vkf_needs_report(device, needs_of(&measured, pInfo->planeAspect), pRequirements);

    /* A driver may have an answer for an image that it has no room to make. */
    uint32_t *types = &pRequirements->memoryRequirements.memoryTypeBits;
    if (result != VK_SUCCESS && vkf_ask_GetDeviceImageMemoryRequirements(device, pInfo, pRequirements) == VK_SUCCESS)
        *types = vkf_memory_types_offered(&vkf_device_from(device)->physical->memory, *types);
}

static bool find_layout(VkImage handle, const VkImageSubresource *wanted, VkSubresourceLayout *layout)
{
    const struct vkf_image *image = vkf_image_from(handle);

    *layout = (VkSubresourceLayout){0};
    if (!image)
        return true;
    for (size_t i = 0; !wanted->mipLevel && !wanted->arrayLayer && i < VKF_COUNT(image->measured.planes); i++) {
        if (image->measured.planes[i].aspect == wanted->aspectMask) {
            *layout = image->measured.planes[i].layout;
            return true;
        }
    }
    return false;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetImageSubresourceLayout(VkDevice device, VkImage image,
                                                         const VkImageSubresource *pSubresource,
                                                         VkSubresourceLayout *pLayout)
{
    if (!find_layout(image, pSubresource, pLayout))
        vkf_ask_GetImageSubresourceLayout(device, image, pSubresource, pLayout);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetImageSubresourceLayout2(VkDevice device, VkImage image,
                                                          const VkImageSubresource2EXT *pSubresource,
                                                          VkSubresourceLayout2EXT *pLayout)
{
    if (pLayout->pNext || !find_layout(image, &pSubresource->imageSubresource, &pLayout->subresourceLayout))
        vkf_ask_GetImageSubresourceLayout2(device, image, pSubresource, pLayout);
}

static void note_binding(VkImage handle, VkDeviceMemory memory, VkDeviceSize offset)
{
    struct vkf_image *image = vkf_image_from(handle);

    if (image && image->measured.bindingCount > 1)
        vkf_memory_expose(memory);
    else if (image)
        image->resource.span = vkf_memory_span(memory, offset, image->measured.planes[0].needs.requirements.size);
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
