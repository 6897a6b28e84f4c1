/* Queues, and how far each has got. The worker reports one thing: that a queue has finished a numbered submission.
 * Fences, timeline values, queries and pending command buffers all follow from that, here. */
#pragma once

#include <pthread.h>

#include "client_icd/core/device.h"
#include "protocol/codec/reader.h"
#include "protocol/support/list.h"

struct vkf_queue {
    struct vkf_object base;
    uint32_t family, index;
    VkDeviceQueueCreateFlags create_flags;
    pthread_mutex_t call_lock; /* taken ahead of every other lock */

    /* Under the link's state lock. */
    struct vkf_list pending; /* of struct vkf_submission */
    uint64_t submitted, announced;
    uint64_t idle_at;        /* what vkDeviceWaitIdle waits for */
    uint64_t reached;        /* as the worker reported it */
    uint64_t reached_at[64]; /* when the latest were, by serial */
    uint64_t assumed;        /* by running ahead */
    /* These may be read without the lock. */
    atomic_uint_least64_t dispatched; /* its vkQueue* call is in the stream too */
    atomic_uint_least64_t retired;    /* reached or assumed, and so is all that it waited for */
    atomic_uint_least64_t presented;  /* the last submission that was a present */
};

/* The end of a submission. A zeroed one has passed. Valid for as long as the device is. */
struct vkf_point {
    struct vkf_queue *queue;
    uint64_t serial;
};

static inline bool vkf_point_has_passed(struct vkf_point point)
{
    return !point.queue || point.queue->retired >= point.serial;
}

static inline struct vkf_queue *vkf_queue_from(VkQueue handle)
{
    return (struct vkf_queue *)handle;
}

/* Returns as vkf_link_wait() does, and may run ahead. */
VkResult vkf_point_wait(struct vkf_point point, uint64_t timeout);

/* For a program that acts as if the point had passed. Software drivers finish a queue's work within a present, and
 * programs come to rely on that, so work that a present has followed is waited for. Returns whether it has passed. */
bool vkf_point_settle(struct vkf_point point);

/* Around a vkQueue* call: they serialise the threads that share an internally synchronized queue. */
bool vkf_queue_lock(VkQueue handle);
void vkf_queue_unlock(VkQueue handle, bool locked);

/* Ends a vkQueue* call, whose submissions are all in the stream. */
VkResult vkf_queue_flush(struct vkf_queue *queue);

VkResult vkf_queues_create(struct vkf_device *device, const VkDeviceCreateInfo *info);

/* Retires all that can be. Under the link's state lock. */
void vkf_queues_retire(struct vkf_device *device);

/* Forgets what is pending, and keeps the receiving thread away from the device's queues. */
void vkf_queues_abandon(struct vkf_device *device);

/* For the receiving thread. */
void vkf_queue_on_reached(struct vkf_object *object, struct vkf_reader *r);
