/* Compresses and decompresses frames. A program records much the same commands again and again, so both ends keep the
 * latest recordings, and a new one is compressed against the most alike. One thread at a time for each history. */
#pragma once

#include <stdbool.h>

#include "protocol/link/frame.h"

/* The first slots take any frame, and the others a small one. */
enum { VKF_LARGE_SLOTS = 8, VKF_SLOTS = 64, VKF_SMALL_SLOT_SIZE = 32 << 10 };

/* A zeroed one is empty. */
struct vkf_history {
    uint8_t *pages;
    uint32_t sizes[VKF_SLOTS];
    uint64_t used_at[VKF_SLOTS], uses;
    uint32_t unpromising;   /* large frames in a row that were not worth compressing */
    bool sends_differences; /* set by the owner, for a peer that takes VKF_FRAME_DIFFERENCES */
};

void vkf_history_finish(struct vkf_history *history);

/* The header comes describing `bytes` as they are. If it leaves as compressed, the payload is in `out`, which has room
 * for as many bytes. */
void vkf_pack(struct vkf_history *history, struct vkf_frame_header *header, const uint8_t *bytes, uint8_t *out);

/* The header's sizes have been checked. Fills `out`, and returns NULL or what is wrong with the frame. */
const char *vkf_unpack(struct vkf_history *history, const struct vkf_frame_header *header, const uint8_t *payload,
                       uint8_t *out);
