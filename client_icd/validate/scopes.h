/* The rules for what begins and ends within a command buffer: queries, transform feedback, conditions and labels. */
#pragma once

#include "client_icd/validate/recording.h"

/* `begun.pool` is null if the program's handle names no pool. `begun.scope` is filled in here. */
bool vkf_check_begin_query(struct vkf_recording *recording, struct vkf_active_query begun, bool indexed);
bool vkf_check_end_query(struct vkf_recording *recording, VkQueryPool pool, uint32_t query, bool indexed);

bool vkf_check_begin_transform_feedback(struct vkf_recording *recording);
bool vkf_check_end_transform_feedback(struct vkf_recording *recording);

bool vkf_check_begin_conditional(struct vkf_recording *recording, const VkConditionalRenderingBeginInfoEXT *info);
bool vkf_check_end_conditional(struct vkf_recording *recording);

bool vkf_check_begin_label(struct vkf_recording *recording, const VkDebugUtilsLabelEXT *label);
bool vkf_check_end_label(struct vkf_recording *recording);
