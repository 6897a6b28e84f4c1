/* The worker's half of flow control: from the client's receipts, what the link carries, how much may be under way, and
 * whether exact frames keep up. It reads no clock; times are in nanoseconds. Not thread-safe. */
#pragma once

#include "protocol/frames/update.h"

/* A stretch of time over which the link's load is judged. */
struct vkf_pace_period {
    uint64_t start, busy_before, updates_before;
    uint64_t least_transit; /* or 0 */
    uint64_t slow_receipts; /* whose bytes kept the link busy for a time that can be measured */
};

struct vkf_pace {
    VkfReceipt receipt; /* the last */
    uint64_t sent_bytes, sent_updates;
    uint64_t update_times[VKF_MAX_OPEN_UPDATES];
    uint64_t least_round_trip;           /* or 0 */
    double recent_bytes, recent_busy;    /* fading sums, whose ratio is the link's rate */
    uint64_t frame_time, frame_interval; /* of the last frame, and a fading mean */

    struct vkf_pace_period period;
    bool congested; /* exact frames do not keep up */
    uint64_t next_trial, trial_interval;
};

void vkf_pace_init(struct vkf_pace *pace, uint64_t now);

/* Returns false for a receipt of what was never sent. */
bool vkf_pace_note_receipt(struct vkf_pace *pace, const VkfReceipt *receipt, uint64_t now);
void vkf_pace_note_update(struct vkf_pace *pace, bool is_frame, uint64_t now);

/* In bytes a second. */
uint64_t vkf_pace_rate(const struct vkf_pace *pace);

/* How many bytes the next piece may have: 0 until more are acknowledged. The sender adds to `sent_bytes`. */
size_t vkf_pace_room(const struct vkf_pace *pace);

/* Whether another update may start. One that is `patient` gains by waiting, since a newer one may take its place. Only
 * a receipt turns a no into a yes. */
bool vkf_pace_admits(const struct vkf_pace *pace, bool patient, uint64_t now);

/* The bytes that a frame may take without a queue building up. */
uint64_t vkf_pace_budget(const struct vkf_pace *pace);

/* While congested, the sender now and then finds out what a frame would have taken if it were exact. */
bool vkf_pace_wants_trial(const struct vkf_pace *pace, uint64_t now);
void vkf_pace_note_trial(struct vkf_pace *pace, uint64_t exact_bytes, uint64_t now);
