/* The codes of messages that are not calls. A call's code is its opcode, and its first word is a tag: the number under
 * which the client awaits a reply, or 0. */
#pragma once

#include <stdbool.h>

#include "vkferry/macros.h"

enum vkf_message_code {
    /* Either way: a vkf.Control in protobuf. */
    VKF_MESSAGE_CONTROL = 1,

    /* The rest go from the worker to the client. A client skips a code that it does not know. */

    /* u32 tag, then the reply. */
    VKF_MESSAGE_REPLY = 2,
    /* u64 memory, then a delta of what the device wrote. */
    VKF_MESSAGE_MEMORY = 3,
    /* u64 queue, u64 serial: that submission has finished, and what it wrote has been sent. */
    VKF_MESSAGE_QUEUE_REACHED = 4,
    /* u64 event, u64 how many of the host's sets and resets had been applied, u32 whether it is set. */
    VKF_MESSAGE_EVENT_STATE = 5,
    /* u64 device, u32 count, then a u64 for each heap: bytes that the client may allocate without waiting. Then
     * a u32 with a bit for each memory type that the device imports the shared file as. */
    VKF_MESSAGE_ALLOWANCE = 6,
    /* u64 swapchain, u64 the worker's clock, u32 the shortest round trip or 0, both in nanoseconds, u32 enum
     * vkf_piece_flags, then the next bytes of an update. */
    VKF_MESSAGE_FRAME_PIECE = 7,
    /* Nothing: the answer to vkfEcho. */
    VKF_MESSAGE_ECHO = 8,
    /* u64 memory, u64 address: a buffer in it has that address plus its offset. */
    VKF_MESSAGE_BASE_ADDRESS = 9,
};

/* The mapped bytes that one message covers at most, so that it fits a frame even as a delta. */
#define VKF_MEMORY_CHUNK VKF_KIB(192)

/* No rule for the sizes of buffers is tried beyond this. */
#define VKF_PREDICTED_BUFFER_SIZE VKF_MIB(256)

/* How much of an address vkfGetBufferDescriptor looks for. Drivers use the two bytes above for other things. */
enum { VKF_ADDRESS_BYTES = 6 };

/* The most of the client's file that a build can map: mmap() counts pages in a word. */
#define VKF_SHARED_FILE_SIZE ((uint64_t)1 << (sizeof(void *) == 8 ? 60 : 43))

/* Ranges of that file are made of these, which suit every size of page. The first is the worker's own. */
#define VKF_SHARED_GRANULE VKF_KIB(64)

/* What an allocation takes of the file: its own granules and a spare one. */
static inline uint64_t vkf_shared_range_size(uint64_t size)
{
    return vkf_round_up(size, VKF_SHARED_GRANULE) + VKF_SHARED_GRANULE;
}

static inline bool vkf_shared_range_fits(uint64_t offset, uint64_t size, uint64_t file_size)
{
    return offset % VKF_SHARED_GRANULE == 0 && offset < file_size && size > 0 && size < file_size &&
           vkf_shared_range_size(size) <= file_size - offset;
}
