#include "tests/support/passes.h"

#include "tests/support/check.h"
#include "tests/support/objects.h"

VkRenderPass vkf_rig_clearing_pass(struct vkf_rig_device *device, VkFormat format)
{
    const VkAttachmentDescription attachment = {
        .format = format,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
        .finalLayout = VK_IMAGE_LAYOUT_GENERAL,
    };
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                          .pColorAttachments = &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_GENERAL}};
    const VkRenderPassCreateInfo info = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 1, &attachment, 1, &subpass, 0, NULL};
    VkRenderPass pass;

    vkf_assert_success(vkCreateRenderPass(device->handle, &info, device->allocator, &pass));
    vkf_rig_own(device, RENDER_PASS, pass);
    return pass;
}

VkFramebuffer vkf_rig_framebuffer(struct vkf_rig_device *device, VkRenderPass pass, const struct vkf_rig_image *image)
{
    const VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                          NULL,
                                          0,
                                          pass,
                                          1,
                                          &image->view,
                                          image->extent.width,
                                          image->extent.height,
                                          1};
    VkFramebuffer framebuffer;

    vkf_assert_success(vkCreateFramebuffer(device->handle, &info, device->allocator, &framebuffer));
    vkf_rig_own(device, FRAMEBUFFER, framebuffer);
    return framebuffer;
}
