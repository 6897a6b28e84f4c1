/* A session's figures, in a page that its worker writes and the daemon reads when somebody asks. A client may have
 * taken the worker over, so the daemon trusts none of it. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

/* Each only grows. */
enum vkf_counter {
    VKF_BYTES_RECEIVED,
    VKF_BYTES_SENT,
    VKF_ROUND_TRIPS,
    VKF_SUBMISSIONS,
    VKF_FRAMES_PRESENTED,
    VKF_FRAMES_SENT,
    VKF_COUNTER_COUNT,
};

enum { VKF_TALLY_NAME_SIZE = 128 };

struct vkf_tally {
    atomic_uint_least64_t counters[VKF_COUNTER_COUNT];
    atomic_uint_least64_t device_memory, host_memory;
    char program[VKF_TALLY_NAME_SIZE], application[VKF_TALLY_NAME_SIZE];
    char device[VKF_TALLY_NAME_SIZE]; /* that was opened last */
};

static inline void vkf_tally_count(struct vkf_tally *tally, enum vkf_counter counter)
{
    atomic_fetch_add_explicit(&tally->counters[counter], 1, memory_order_relaxed);
}
