/* What a queue needs of the command buffers that it is given. Under the queue's external synchronisation. */
#pragma once

#include "client_icd/memory/footprint.h"
#include "client_icd/sync/queue.h"

/* Both report every rule that the call breaks, and return whether it may go ahead. If it may, each of its command
 * buffers is a real one. */
bool vkf_check_queue_submit(struct vkf_queue *queue, uint32_t count, const VkSubmitInfo *submits);
bool vkf_check_queue_submit2(struct vkf_queue *queue, uint32_t count, const VkSubmitInfo2 *submits);

const struct vkf_footprint *vkf_command_buffer_footprint(VkCommandBuffer handle);

/* The command buffer and its secondaries are pending until the point has passed. Under the link's state lock. */
void vkf_command_buffer_submitted(VkCommandBuffer handle, struct vkf_point point);
