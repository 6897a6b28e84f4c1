/* The rules for what begins and ends within a command buffer: queries, transform feedback, conditions and labels. */
#pragma once

#include "client_icd/validate/recording.h"

/* `index` is NULL for the commands that take none. */
bool vkf_check_begin_query(struct vkf_recording *recording, VkQueryPool pool, uint32_t query, const uint32_t *index);
bool vkf_check_end_query(struct vkf_recording *recording, VkQueryPool pool, uint32_t query, const uint32_t *index);

bool vkf_check_begin_transform_feedback(struct vkf_recording *recording);
bool vkf_check_end_transform_feedback(struct vkf_recording *recording);

bool vkf_check_begin_conditional(struct vkf_recording *recording, const VkConditionalRenderingBeginInfoEXT *info);
bool vkf_check_end_conditional(struct vkf_recording *recording);

bool vkf_check_begin_label(struct vkf_recording *recording, const VkDebugUtilsLabelEXT *label);
bool vkf_check_end_label(struct vkf_recording *recording);
