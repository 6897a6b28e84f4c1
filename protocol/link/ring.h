/* A carrier for two ends on one host: a ring of bytes for each direction, in memory that the client shares.
 *
 * The socket stays, to wake a reader that sleeps and to show that the peer has gone. Bytes are copied out before
 * anybody looks at them, and the peer's counters are checked, so it can spoil nothing but its own messages. */
#pragma once

#include "protocol/link/channel.h"

struct vkf_ring;

/* For the client, before its first message. Returns the number for that message to name, or 0 with NULL in `ring`. */
uint32_t vkf_ring_offer(struct vkf_channel *channel, struct vkf_ring **ring);

/* Takes the page faults of the first lap now, while the client has nothing to do but wait for the server. */
void vkf_ring_warm_up(struct vkf_ring *ring);

/* For the worker, after that message. NULL if no usable ring came with it. */
struct vkf_ring *vkf_ring_accept(struct vkf_channel *channel, uint32_t number);

/* Both ends switch right after the worker's first message, with no other thread at the channel. It takes the ring. */
void vkf_ring_install(struct vkf_channel *channel, struct vkf_ring *ring);

/* For a ring that was not installed, or NULL. */
void vkf_ring_destroy(struct vkf_ring *ring);
