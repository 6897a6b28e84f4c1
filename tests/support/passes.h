/* Render passes and framebuffers with one colour attachment in the general layout. The device owns them. */
#pragma once

#include "tests/support/resources.h"

/* One subpass, which clears the attachment and stores it. */
VkRenderPass vkf_rig_clearing_pass(struct vkf_rig_device *device, VkFormat format);

VkFramebuffer vkf_rig_framebuffer(struct vkf_rig_device *device, VkRenderPass pass, const struct vkf_rig_image *image);
