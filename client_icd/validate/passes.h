/* The rules for render pass instances, of both kinds. */
#pragma once

#include "client_icd/validate/recording.h"

/* What the handles in a VkRenderPassBeginInfo name. */
struct vkf_pass_objects {
    uint32_t subpass_count; /* 0 if there is no such render pass */
    bool has_framebuffer;
};

bool vkf_check_begin_render_pass(struct vkf_recording *recording, const VkRenderPassBeginInfo *info,
                                 struct vkf_pass_objects objects, VkSubpassContents contents);
bool vkf_check_begin_render_pass2(struct vkf_recording *recording, const VkRenderPassBeginInfo *info,
                                  struct vkf_pass_objects objects, const VkSubpassBeginInfo *begin);
bool vkf_check_next_subpass(struct vkf_recording *recording, VkSubpassContents contents);
bool vkf_check_next_subpass2(struct vkf_recording *recording, const VkSubpassBeginInfo *begin,
                             const VkSubpassEndInfo *end);
bool vkf_check_end_render_pass(struct vkf_recording *recording);
bool vkf_check_end_render_pass2(struct vkf_recording *recording, const VkSubpassEndInfo *end);
bool vkf_check_begin_rendering(struct vkf_recording *recording, const VkRenderingInfo *info);
bool vkf_check_end_rendering(struct vkf_recording *recording);
