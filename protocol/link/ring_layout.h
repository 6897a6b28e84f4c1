/* What lies in a ring's shared file. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

enum { VKF_RING_UP, VKF_RING_DOWN };
enum { VKF_RING_SIZE = 1 << 20 };

/* Each word has cache lines of its own. The counters are of bytes, and wrap. */
struct vkf_ring_counters {
    _Alignas(128) atomic_uint written;
    _Alignas(128) atomic_uint read;
    _Alignas(128) atomic_uint reader_sleeps; /* until a byte comes on the socket */
    _Alignas(128) atomic_uint writer_sleeps; /* on this word, as a futex */
};

struct vkf_ring_file {
    struct vkf_ring_counters counters[2];
    uint8_t bytes[2][VKF_RING_SIZE];
};
