/* Command pools. A pool owns its command buffers; all of them are under its external synchronisation. */
#pragma once

#include "client_icd/core/device.h"
#include "protocol/support/list.h"

struct vkf_command_pool {
    struct vkf_object base;
    VkCommandPoolCreateFlags flags;
    uint32_t family;
    VkAllocationCallbacks allocator; /* for recorded commands; zeroed if the program gave none */
    struct vkf_list buffers;
    atomic_bool occupied, collided;
};

VKF_DEFINE_CAST(command_pool, VkCommandPool, COMMAND_POOL)

void vkf_command_pool_report_collision(struct vkf_command_pool *pool) __attribute__((cold));

/* Around each use of a pool or of its buffers. Plain loads and stores may miss a second thread, but a program that
 * synchronises as it must always finds the flag clear. */
static inline void vkf_command_pool_enter(struct vkf_command_pool *pool)
{
    if (VKF_UNLIKELY(atomic_load_explicit(&pool->occupied, memory_order_relaxed)))
        vkf_command_pool_report_collision(pool);
    atomic_store_explicit(&pool->occupied, true, memory_order_relaxed);
}

static inline void vkf_command_pool_leave(struct vkf_command_pool *pool)
{
    atomic_store_explicit(&pool->occupied, false, memory_order_relaxed);
}
