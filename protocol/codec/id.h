/* Object ids, which the client chooses. A non-dispatchable handle is its object's id.
 *
 * The low bits index a table on each end. The bits above count that index's uses, so a stale id matches nothing. */
#pragma once

#include <stdint.h>

enum {
    VKF_ID_INDEX_BITS = 24,
    /* Physical device n has the id n + 1. All other objects have higher indices. */
    VKF_MAX_PHYSICAL_DEVICES = 63,
};

/* Set in the id of every object under a device. No address in user space has this bit. */
#define VKF_ID_MARK ((uint64_t)1 << 55)

static inline uint32_t vkf_id_index(uint64_t id)
{
    return (uint32_t)id & ((1u << VKF_ID_INDEX_BITS) - 1);
}

/* How every object behind a dispatchable handle begins. */
struct vkf_dispatchable {
    uintptr_t loader_data;
    uint64_t id;
};
