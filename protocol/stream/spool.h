/* A queue of at most VKF_WINDOW numbered bytes, whose memory follows what it holds. A zeroed one is empty. Not
 * thread-safe. */
#pragma once

#include <sys/uio.h>

#include "protocol/stream/records.h"

enum { VKF_SPOOL_BLOCK = 128 << 10, VKF_SPOOL_BLOCKS = VKF_WINDOW / VKF_SPOOL_BLOCK + 2 };

struct vkf_spool {
    uint64_t start, end;
    uint8_t *blocks[VKF_SPOOL_BLOCKS]; /* in a circle, by position */
    uint8_t *spares[VKF_SPOOL_BLOCKS]; /* a stack, so that the next one is still in the cache */
    size_t spare_count, unused_spares;
};

static inline size_t vkf_spool_size(const struct vkf_spool *spool)
{
    return (size_t)(spool->end - spool->start);
}

/* Room for at least a byte, which the caller fills and adds to `end`. Its base is NULL when out of memory. */
struct iovec vkf_spool_room(struct vkf_spool *spool);

/* As many of the bytes from `position` on as lie together. */
struct iovec vkf_spool_at(const struct vkf_spool *spool, uint64_t position);

void vkf_spool_drop_until(struct vkf_spool *spool, uint64_t position);

/* Gives back the memory that has not been needed since the last call. */
void vkf_spool_trim(struct vkf_spool *spool);

void vkf_spool_finish(struct vkf_spool *spool);
