/* Gathers messages into frames and writes them. For sender.c, which lets one thread at a time in. */
#pragma once

#include "protocol/link/channel.h"

/* From here on, a message is framed where it lies and queued bytes leave without a flush. */
enum { VKF_LARGE_MESSAGE = 32 << 10 };

/* As vkf_channel_send(). After a failure the peer could make nothing of later bytes. */
bool vkf_framer_send(struct vkf_channel *channel, enum vkf_kind kind, const void *bytes, size_t size,
                     enum vkf_urgency urgency);
