/* Frames as they are on the wire. */
#pragma once

#include <stdint.h>

/* Messages of one kind share frames. A receiver uses the kind for its statistics alone. */
#define VKF_KINDS(X)                                                                                                   \
    X(CONTROL, "control")                                                                                              \
    X(CALLS, "calls")                                                                                                  \
    X(COMMANDS, "commands")                                                                                            \
    X(MEMORY, "memory")                                                                                                \
    X(REPLIES, "replies")                                                                                              \
    X(COMPLETIONS, "completions")                                                                                      \
    X(FRAMES, "frames")

#define VKF_KIND_CONSTANT(name, text) VKF_KIND_##name,
enum vkf_kind { VKF_KINDS(VKF_KIND_CONSTANT) VKF_KIND_COUNT };

enum { VKF_MAX_FRAME = 256 << 10 };

/* What each end sends first. */
#define VKF_PREAMBLE "vkferry"

enum vkf_frame_flags {
    VKF_FRAME_COMPRESSED = 1,
    /* The last message goes on in the next frame. */
    VKF_FRAME_CONTINUED = 2,
    /* Both ends keep the frame's bytes in its slot, in place of what was there. */
    VKF_FRAME_KEPT = 4,
    /* For a compressed frame that is kept. What was in the slot is XORed with the bytes, or is LZ4's dictionary. */
    VKF_FRAME_XORED = 8,
    VKF_FRAME_DICTIONARY = 16,
    /* For a compressed frame that is not kept: see differences.h. */
    VKF_FRAME_DIFFERENCES = 32,
    VKF_FRAME_ALL_FLAGS = 63,
};

struct vkf_frame_header {
    uint32_t wire_size; /* of what follows the header */
    uint32_t size;      /* of that, once decompressed */
    uint32_t number;    /* counts from 0 in each direction */
    uint16_t kind;
    uint8_t flags, slot;
};
