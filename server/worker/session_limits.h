/* What one session may make its worker hold. docs/security.md lists these with their flags. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Zero is no limit. */
struct vkf_limits {
    uint64_t device_memory; /* of each heap */
    uint64_t host_memory;
    uint64_t message;
    uint64_t queued; /* for a client that is slow to read */
    uint64_t chain, objects, devices, swapchains, threads;
};

static inline bool vkf_is_past(uint64_t amount, uint64_t limit)
{
    return limit && amount > limit;
}
