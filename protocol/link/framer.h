/* Makes frames of messages and writes them. For one thread at a time: whoever has the sender's turn, or the backlog's.
 */
#pragma once

#include "protocol/link/channel.h"

/* From here on, a message is framed where it lies and queued bytes leave without a flush. */
enum { VKF_LARGE_MESSAGE = 32 << 10 };

/* Whole messages, or none, that share their frames with no others. */
struct vkf_batch {
    enum vkf_kind kind;
    enum vkf_urgency urgency;
    const void *bytes;
    size_t size;
};

/* After a failure the peer could make nothing of later bytes, so every later call fails too. */
bool vkf_framer_send(struct vkf_channel *channel, struct vkf_batch batch);
