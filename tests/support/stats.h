/* Reads the report that the driver appends to the VKFERRY_STATS file when an instance is destroyed. */
#pragma once

#include <stdint.h>

struct vkf_rig_bytes {
    uint64_t before; /* compression */
    uint64_t after;
};

struct vkf_rig_stats {
    uint64_t calls;
    uint64_t commands;
    uint64_t round_trips;
    struct vkf_rig_bytes up;
    struct vkf_rig_bytes down;
    char text[8192];
};

/* Points VKFERRY_STATS at a new file. Open a device, work, close it, and then call vkf_rig_stats_end(). */
void vkf_rig_stats_begin(void);

/* Unsets VKFERRY_STATS and returns the last report in the file. */
struct vkf_rig_stats vkf_rig_stats_end(void);

/* The last report in `text`, which may hold other output too. */
struct vkf_rig_stats vkf_rig_stats_parse(const char *text);

/* The lines under the totals. A function or kind that has no line counts as 0. */
uint64_t vkf_rig_round_trips_of(const struct vkf_rig_stats *stats, const char *function);
uint64_t vkf_rig_bytes_mapped(const struct vkf_rig_stats *stats, const char *how);
struct vkf_rig_bytes vkf_rig_bytes_up_of(const struct vkf_rig_stats *stats, const char *kind);
struct vkf_rig_bytes vkf_rig_bytes_down_of(const struct vkf_rig_stats *stats, const char *kind);
