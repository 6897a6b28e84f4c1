/* Commands with valid arguments, recorded into stage.cmd. */
#pragma once

#include "tests/validation/stage.h"

enum { MARK = 0x600d };

#define STAGE_FUNCTION(name) VKF_RIG_FUNCTION(stage.device, name)

extern const VkSubpassBeginInfo inline_subpass;
extern const VkSubpassEndInfo subpass_end;
VkRenderPassBeginInfo pass_info(void);
void begin_rendering_with(VkRenderingFlags flags, uint32_t view_mask);
void execute(VkCommandBuffer secondary);

step write_mark, barrier, set_state;
step begin_pass, begin_pass2, next_subpass, next_subpass2, end_pass, end_pass2;
step begin_rendering, begin_suspending, begin_resuming, begin_resuming_and_suspending, end_rendering;
step reset_queries, begin_query, end_query, begin_stream_query, end_stream_query;
step feedback_in_first_subpass, feedback_in_last_subpass, feedback_in_rendering, end_feedback;
step begin_conditional, end_conditional, begin_label, end_label;
