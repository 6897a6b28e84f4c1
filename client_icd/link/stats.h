/* What a session cost, for VKFERRY_STATS. Part of a link. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

#include "protocol/support/array.h"

struct vkf_link;

/* Of all swapchains, under the link's state lock. Times are in nanoseconds from present to screen. */
struct vkf_frame_stats {
    uint64_t presented, shown, dropped, as_h264, refinement_bytes, acquire_waits;
    uint64_t total_latency, worst_latency;
};

enum vkf_mapped { VKF_MAPPED_SHARED, VKF_MAPPED_TRACKED, VKF_MAPPED_COMPARED, VKF_MAPPED_COUNT };

struct vkf_stats {
    char *path;                            /* NULL if nobody asked */
    bool logs_round_trips;                 /* VKFERRY_LOG=debug */
    atomic_uint_least64_t calls, commands; /* the first is kept only if somebody asked */
    struct vkf_array round_trips;          /* by function, under the link's state lock */
    struct vkf_frame_stats frames;
    atomic_uint_least64_t mapped[VKF_MAPPED_COUNT]; /* the sizes of all allocations that were ever mapped */
};

void vkf_stats_init(struct vkf_stats *stats);
void vkf_stats_finish(struct vkf_stats *stats);

/* Every entry point but a vkCmd* begins with this. `dispatchable` may be NULL; `function` is a literal. */
void vkf_enter(const void *dispatchable, const char *function);

/* Charges one to the function that this thread is in. The caller has the state lock. */
void vkf_stats_count_round_trip(struct vkf_stats *stats);

/* Tells the debug log that this thread has waited since `start`, and for what. The caller has no lock. */
void vkf_stats_log_round_trip(const struct vkf_stats *stats, const char *awaited, uint64_t start);

void vkf_stats_write(struct vkf_link *link);
