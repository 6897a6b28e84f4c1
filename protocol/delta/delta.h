/* The difference between memory and its shadow, exact to the byte.
 *
 * Both functions are safe while others write the memory: encoding takes what it sends from one snapshot, and applying
 * stores no byte that did not change. The caller guards the shadow. */
#pragma once

#include "protocol/codec/writer.h"

/* A delta is a run of tiles, each of up to 64 blocks:
 *
 *     u64 offset     of the tile, a multiple of the block size
 *     u64 changed    a bit for each block that follows
 *     u64 partial    a bit for each of those in which only some bytes changed
 *     then for each changed block: if it is partial, a u64 with a bit for each changed byte; then its 64 bytes
 */
enum { VKF_DELTA_BLOCK = 64, VKF_DELTA_TILE = 64 * VKF_DELTA_BLOCK };

/* Appends what differs in `size` bytes, and brings the shadow up to date. `bytes` and `shadow` both point at `offset`,
 * which is a multiple of the block size. */
void vkf_delta_encode(struct vkf_writer *w, const uint8_t *bytes, uint8_t *shadow, uint64_t offset, size_t size);

/* Bytes [start, end). */
struct vkf_extent {
    uint64_t start, end;
};

/* Checks a delta against memory of `limit` bytes, and finds the blocks that it spans. */
bool vkf_delta_check(const uint8_t *delta, size_t size, uint64_t limit, struct vkf_extent *extent);

/* Stores a checked delta in memory and in its shadow. */
void vkf_delta_apply(const uint8_t *delta, size_t size, uint8_t *bytes, uint8_t *shadow);
