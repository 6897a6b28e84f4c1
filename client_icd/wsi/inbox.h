/* Joins a swapchain's pieces into updates, and keeps those until they are taken. A zeroed one is empty. Not
 * thread-safe. */
#pragma once

#include "protocol/codec/reader.h"
#include "protocol/codec/writer.h"
#include "protocol/frames/meter.h"

struct vkf_inbox {
    struct vkf_writer updates[VKF_MAX_OPEN_UPDATES + 1]; /* a ring; the one after the complete ones is arriving */
    uint64_t taken, complete;
    uint32_t flags;      /* of all pieces so far */
    uint64_t round_trip; /* as the worker measures it, or 0 */
    struct vkf_meter meter;
};

/* Takes the rest of a piece's message, after the swapchain's id. No update may be longer than `limit`. */
void vkf_inbox_add(struct vkf_inbox *inbox, struct vkf_reader *r, size_t limit);

/* Swaps the oldest complete update into `update`. Returns false if there is none. */
bool vkf_inbox_take(struct vkf_inbox *inbox, struct vkf_writer *update);

void vkf_inbox_finish(struct vkf_inbox *inbox);
