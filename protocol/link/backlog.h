/* Batches that a thread of the channel's own has yet to compress and write. While it is at work, the framer is that
 * thread's alone. All calls are for whoever has the sender's turn. */
#pragma once

#include "protocol/link/framer.h"

/* Copies the batch to the backlog, if that is at work or is to `start`. Returns false if it is neither, or is full, or
 * if there is no thread or no memory for it. */
bool vkf_backlog_take(struct vkf_channel *channel, struct vkf_batch batch, bool start);

/* Returns once the framer is free. */
void vkf_backlog_await(struct vkf_backlog *backlog);

void vkf_backlog_finish(struct vkf_channel *channel);
