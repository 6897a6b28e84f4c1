/* What both ends of a swapchain's stream agree on.
 *
 * The worker sends updates, each in one or more pieces. An update is a VkfFrameLabel, exact tiles (lossless.h) and
 * then, unless it ends there, a bit for each tile and an H.264 access unit from which the marked tiles are taken. An
 * update whose label is zeroed carries no new frame, and refines the last one.
 *
 * On one host nothing is encoded. The frames lie in slots of the shared file, as packed pixels, and an update is a
 * label and the u32 number of a slot, which is the client's until it has acknowledged the update. */
#pragma once

#include "generated/structs.h"
#include "protocol/link/messages.h"

/* In the order of VKFERRY_FRAMES's values. */
enum vkf_encoding { VKF_ENCODING_AUTO, VKF_ENCODING_LOSSLESS, VKF_ENCODING_H264 };

enum vkf_stream_flags {
    VKF_STREAM_RED_FIRST = 1,  /* the images are RGBA; pictures are always BGRA */
    VKF_STREAM_FILL_ALPHA = 2, /* the window would blend, and must not */
    VKF_STREAM_BLENDS = 4,     /* alpha matters, so tiles that are not opaque cannot go in H.264 */
};

enum vkf_piece_flags {
    VKF_PIECE_LAST = 1,
    VKF_PIECE_WANTS_DECODER = 2,
    VKF_PIECE_NO_ENCODER = 4,
};

enum vkf_decoder_state { VKF_DECODER_UNTRIED, VKF_DECODER_READY, VKF_DECODER_MISSING };

enum {
    VKF_MAX_SWAPCHAIN_IMAGES = 16,
    VKF_MAX_PICTURE_SIDE = 16384,
    /* An acquire waits while so many presents that cannot be dropped have yet to be shown. */
    VKF_MAX_QUEUED_PRESENTS = 8,
    /* The worker waits while so many updates are unacknowledged. */
    VKF_MAX_OPEN_UPDATES = 8,
    /* Each holds a frame in the worker. A client that keeps to its limits never needs more. */
    VKF_MAX_SLOTS = VKF_MAX_QUEUED_PRESENTS + VKF_MAX_SWAPCHAIN_IMAGES + VKF_MAX_OPEN_UPDATES + 2,
};

static inline uint64_t vkf_packed_size(VkExtent2D extent)
{
    return (uint64_t)extent.width * extent.height * sizeof(uint32_t);
}

/* From the start of a stream's part of the shared file. Each slot is a range of its own. */
static inline uint64_t vkf_slot_offset(VkExtent2D extent, uint32_t slot)
{
    return slot * vkf_shared_range_size(vkf_packed_size(extent));
}
