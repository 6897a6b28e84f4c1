/* Render passes and framebuffers: what validation and encoding need to know of them. Constant once made. */
#pragma once

#include "client_icd/core/object.h"

struct vkf_render_pass {
    struct vkf_object base;
    uint32_t subpass_count;
    struct vkf_subpass {
        VkImageAspectFlags aspects; /* as struct vkf_oracle has them */
        uint32_t view_mask;
    } subpasses[];
};

struct vkf_framebuffer {
    struct vkf_object base;
    uint32_t view_count; /* 0 if it is imageless */
    VkImageView views[];
};

VKF_DEFINE_CAST(render_pass, VkRenderPass, RENDER_PASS)
VKF_DEFINE_CAST(framebuffer, VkFramebuffer, FRAMEBUFFER)

VkImageAspectFlags vkf_subpass_aspects(VkRenderPass handle, uint32_t subpass);
