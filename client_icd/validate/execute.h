/* The rules for vkCmdExecuteCommands. */
#pragma once

#include "client_icd/validate/recording.h"

/* Gives NULL for a handle that is no command buffer of the primary's device. */
typedef struct vkf_recording *vkf_resolver(const struct vkf_recording *primary, VkCommandBuffer handle);

bool vkf_check_execute(struct vkf_recording *primary, uint32_t count, const VkCommandBuffer *handles,
                       vkf_resolver *resolve);
