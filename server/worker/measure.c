/* What buffers and images need, found by making one and destroying it again. The answers depend on the create info
 * alone, so the client keeps them. */
#include "server/worker/measure.h"

#include "generated/serve.h"
#include "protocol/link/messages.h"
#include "server/worker/sharing.h"

struct requirements {
    VkMemoryRequirements2 head;
    VkMemoryDedicatedRequirements dedicated;
};

static void requirements_init(struct requirements *out)
{
    out->dedicated = (VkMemoryDedicatedRequirements){.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    out->head = (VkMemoryRequirements2){.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, .pNext = &out->dedicated};
}

static VkfNeeds needs_from(const struct requirements *found)
{
    return (VkfNeeds){.requirements = found->head.memoryRequirements,
                      .prefersDedicated = found->dedicated.prefersDedicatedAllocation,
                      .requiresDedicated = found->dedicated.requiresDedicatedAllocation};
}

VkResult vkf_measure_buffer(struct vkf_worker_device *device, const VkBufferCreateInfo *info, VkfNeeds *needs)
{
    const struct vkf_dispatch *vk = &device->vk;
    VkBufferMemoryRequirementsInfo2 query = {.sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2};
    VkResult result = vk->CreateBuffer(device->handle, info, NULL, &query.buffer);
    if (result != VK_SUCCESS)
        return result;

    struct requirements found;
    requirements_init(&found);
    vk->GetBufferMemoryRequirements2(device->handle, &query, &found.head);
    vk->DestroyBuffer(device->handle, query.buffer, NULL);
    *needs = needs_from(&found);
    vkf_sharing_measure(device, info, needs);
    return VK_SUCCESS;
}

void vkf_fail_prediction(struct vkf_worker_device *device, const char *what)
{
    vkf_session_fail(device->session, "the real driver contradicts the predicted %s. Set VKFERRY_DISABLE=caches", what);
}

/* `plane` is 0 for the whole image. */
static VkfNeeds image_needs(const struct vkf_worker_device *device, VkImage image, VkImageAspectFlags plane)
{
    const VkImagePlaneMemoryRequirementsInfo part = {VK_STRUCTURE_TYPE_IMAGE_PLANE_MEMORY_REQUIREMENTS_INFO, NULL,
                                                     (VkImageAspectFlagBits)plane};
    const VkImageMemoryRequirementsInfo2 query = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2,
                                                  plane ? &part : NULL, image};
    struct requirements found;

    requirements_init(&found);
    device->vk.GetImageMemoryRequirements2(device->handle, &query, &found.head);
    return needs_from(&found);
}

static uint32_t count_planes(VkFormat format)
{
    return vkf_plane_format(format, 0) == format ? 1 : vkf_plane_format(format, 2) ? 3 : 2;
}

VkResult vkf_serve_MeasureImage(struct vkf_call *call, struct vkf_args_MeasureImage *args)
{
    const VkImageCreateInfo *info = args->pCreateInfo;
    VkImage image;
    VkResult result = call->vk->CreateImage(args->device, info, NULL, &image);
    if (result != VK_SUCCESS)
        return result;

    const uint32_t count = count_planes(info->format);
    const bool disjoint = count > 1 && info->flags & VK_IMAGE_CREATE_DISJOINT_BIT;
    const bool has_color = info->format < VK_FORMAT_D16_UNORM || info->format > VK_FORMAT_D32_SFLOAT_S8_UINT;
    args->pPlanes->bindingCount = disjoint ? count : 1;
    for (uint32_t i = 0; i < count; i++) {
        VkfPlane *plane = &args->pPlanes->planes[i];
        VkImageAspectFlags aspect = count > 1 ? VK_IMAGE_ASPECT_PLANE_0_BIT << i : VK_IMAGE_ASPECT_COLOR_BIT;
        plane->needs = image_needs(call->target->device, image, disjoint ? aspect : 0);
        /* Lavapipe places the later planes in a shared allocation only when it is bound, so the client must ask. */
        if (info->tiling == VK_IMAGE_TILING_LINEAR && has_color && (i == 0 || disjoint)) {
            plane->aspect = aspect;
            call->vk->GetImageSubresourceLayout(args->device, image, &(VkImageSubresource){.aspectMask = aspect},
                                                &plane->layout);
        }
    }
    call->vk->DestroyImage(args->device, image, NULL);
    return VK_SUCCESS;
}

void vkf_serve_MeasureFormats(struct vkf_call *call, struct vkf_args_MeasureFormats *args)
{
    VkPhysicalDeviceImageFormatInfo2 info = *args->pInfo;

    for (uint32_t i = 0; i < args->count; i++) {
        VkImageFormatProperties2 answer = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
        info.format = args->pFormats[i];
        args->pLimits[i].result =
            call->vk->GetPhysicalDeviceImageFormatProperties2(args->physicalDevice, &info, &answer);
        args->pLimits[i].properties = answer.imageFormatProperties;
    }
}

void vkf_serve_Echo(struct vkf_call *call, struct vkf_args_Echo *args VKF_UNUSED)
{
    uint8_t bytes[2 * sizeof(uint32_t)];
    struct vkf_writer w;

    vkf_writer_init(&w, bytes, sizeof bytes);
    vkf_put_start(&w, VKF_MESSAGE_ECHO);
    vkf_session_send(call->session, VKF_KIND_CONTROL, &w, VKF_FLUSH);
}

void vkf_serve_MeasureSetLayout(struct vkf_call *call, struct vkf_args_MeasureSetLayout *args)
{
    if (!vkf_call_can_run(call, call->vk->GetDescriptorSetLayoutSize))
        return;
    call->vk->GetDescriptorSetLayoutSize(args->device, args->layout, args->pSize);
    for (uint32_t i = 0; i < args->count; i++)
        call->vk->GetDescriptorSetLayoutBindingOffset(args->device, args->layout, args->pBindings[i],
                                                      &args->pOffsets[i]);
}
