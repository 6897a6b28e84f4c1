/* How long the link's round trip is. The worker answers an echo at once, so its time has none of the real driver's in
 * it. Echoes ride on trips that happen anyway, and nobody waits for one. Any thread may call. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

struct vkf_link;

/* Part of a link. A zeroed one knows nothing. Times are in nanoseconds. */
struct vkf_echoes {
    atomic_uint_least64_t sent_at; /* of the one under way, or 0 */
    atomic_uint_least64_t quickest;
    atomic_uint count;
};

/* Queues an echo if one would tell something new. Returns whether it did; the caller then flushes soon. */
bool vkf_echo_send(struct vkf_link *link);

/* The round trip if the link is known to be slow, and otherwise 0. */
uint64_t vkf_slow_round_trip(const struct vkf_link *link);

/* For the receiving thread. */
void vkf_echo_on_answer(struct vkf_link *link);
