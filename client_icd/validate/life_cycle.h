/* The rules for beginning, ending, resetting and freeing a command buffer. */
#pragma once

#include "client_icd/validate/recording.h"

/* `subpass_count` is that of the render pass that a secondary continues, or 0 if the handle names none. */
bool vkf_check_begin(struct vkf_recording *recording, const VkCommandBufferBeginInfo *info, uint32_t subpass_count);

/* Whether `info` has a secondary continue a render pass instance; only then are its pass members to be read. */
bool vkf_begin_continues_pass(const struct vkf_recording *recording, const VkCommandBufferBeginInfo *info);

/* Returns what vkEndCommandBuffer is to. vkf_recording_end() follows, unless the command buffer was not recording. */
VkResult vkf_check_end(struct vkf_recording *recording);
void vkf_recording_end(struct vkf_recording *recording, VkResult result);

/* Leaves the resetting to the caller. */
bool vkf_check_reset(const struct vkf_recording *recording);

/* One rule of a call that names several command buffers. */
void vkf_check_not_pending(struct vkf_check *check, const struct vkf_recording *recording, const char *rule);

/* Reports under `rule` unless the command buffer is executable or pending. */
void vkf_check_executable(struct vkf_check *check, const struct vkf_recording *recording, const char *rule);

/* Whether one without simultaneous use is pending. */
bool vkf_recording_is_taken(const struct vkf_recording *recording);

/* Whether one without simultaneous use was already named by the call with this stamp. */
bool vkf_recording_is_repeated(struct vkf_recording *recording, uint64_t call);

void vkf_recording_submitted(struct vkf_recording *recording);
