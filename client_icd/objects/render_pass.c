#include "client_icd/objects/render_pass.h"

#include "generated/entry_points.h"
#include "generated/remote.h"

VkImageAspectFlags vkf_subpass_aspects(VkRenderPass handle, uint32_t subpass)
{
    const struct vkf_render_pass *pass = vkf_render_pass_from(handle);
    return pass && subpass < pass->subpass_count ? pass->subpasses[subpass].aspects : 0;
}

static struct vkf_render_pass *create_pass(VkDevice device, uint32_t subpass_count, VkRenderPass *handle)
{
    struct vkf_render_pass *pass = vkf_object_create(
        device, VK_OBJECT_TYPE_RENDER_PASS, sizeof *pass + subpass_count * sizeof *pass->subpasses, NULL, handle);

    if (pass)
        pass->subpass_count = subpass_count;
    return pass;
}

static VkImageAspectFlags if_used(uint32_t attachment, VkImageAspectFlags aspect)
{
    return attachment == VK_ATTACHMENT_UNUSED ? 0 : aspect;
}

/* The two generations of subpass description share these members by name alone. */
#define DEFINE_ASPECTS_OF(name, Description)                                                                           \
    static VkImageAspectFlags name(const Description *subpass)                                                         \
    {                                                                                                                  \
        VkImageAspectFlags aspects = 0;                                                                                \
        for (uint32_t i = 0; i < subpass->colorAttachmentCount; i++)                                                   \
            aspects |= if_used(subpass->pColorAttachments[i].attachment, VK_IMAGE_ASPECT_COLOR_BIT);                   \
        if (subpass->pDepthStencilAttachment)                                                                          \
            aspects |= if_used(subpass->pDepthStencilAttachment->attachment, VK_IMAGE_ASPECT_DEPTH_BIT);               \
        return aspects;                                                                                                \
    }

DEFINE_ASPECTS_OF(aspects_of, VkSubpassDescription)
DEFINE_ASPECTS_OF(aspects_of_2, VkSubpassDescription2)

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *pCreateInfo,
                                                    const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                    VkRenderPass *pRenderPass)
{
    struct vkf_render_pass *pass = create_pass(device, pCreateInfo->subpassCount, pRenderPass);
    if (!pass)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const VkRenderPassMultiviewCreateInfo *views = VKF_FIND(pCreateInfo->pNext, RENDER_PASS_MULTIVIEW_CREATE_INFO);
    for (uint32_t i = 0; i < pass->subpass_count; i++) {
        pass->subpasses[i].aspects = aspects_of(&pCreateInfo->pSubpasses[i]);
        pass->subpasses[i].view_mask = views && i < views->subpassCount ? views->pViewMasks[i] : 0;
    }
    return vkf_object_created(&pass->base, vkf_send_CreateRenderPass(device, pCreateInfo, pRenderPass), pRenderPass);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2 *pCreateInfo,
                                                     const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                     VkRenderPass *pRenderPass)
{
    struct vkf_render_pass *pass = create_pass(device, pCreateInfo->subpassCount, pRenderPass);
    if (!pass)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    for (uint32_t i = 0; i < pass->subpass_count; i++) {
        pass->subpasses[i].aspects = aspects_of_2(&pCreateInfo->pSubpasses[i]);
        pass->subpasses[i].view_mask = pCreateInfo->pSubpasses[i].viewMask;
    }
    return vkf_object_created(&pass->base, vkf_send_CreateRenderPass2(device, pCreateInfo, pRenderPass), pRenderPass);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo *pCreateInfo,
                                                     const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                     VkFramebuffer *pFramebuffer)
{
    uint32_t count = pCreateInfo->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT ? 0 : pCreateInfo->attachmentCount;
    struct vkf_framebuffer *framebuffer = vkf_object_create(
        device, VK_OBJECT_TYPE_FRAMEBUFFER, sizeof *framebuffer + count * sizeof(VkImageView), NULL, pFramebuffer);
    if (!framebuffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    for (; framebuffer->view_count < count; framebuffer->view_count++)
        framebuffer->views[framebuffer->view_count] = pCreateInfo->pAttachments[framebuffer->view_count];
    return vkf_object_created(&framebuffer->base, vkf_send_CreateFramebuffer(device, pCreateInfo, pFramebuffer),
                              pFramebuffer);
}
