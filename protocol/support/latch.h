/* A lock for a few instructions on a hot path, where a mutex would cost more than the work. A zeroed one is open. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

#include "vkferry/macros.h"

struct vkf_latch {
    atomic_bool closed;
};

void vkf_latch_await(struct vkf_latch *latch) __attribute__((cold));

static inline void vkf_latch_lock(struct vkf_latch *latch)
{
    while (VKF_UNLIKELY(atomic_exchange_explicit(&latch->closed, true, memory_order_acquire)))
        vkf_latch_await(latch);
}

static inline void vkf_latch_unlock(struct vkf_latch *latch)
{
    atomic_store_explicit(&latch->closed, false, memory_order_release);
}
