/* Threads for calls that take long in the driver. They start on demand and last as long as the process. Any thread may
 * call. */
#pragma once

#include <pthread.h>

#include "protocol/support/list.h"

struct vkf_job {
    struct vkf_list node;
    uint64_t number; /* in the order of submission */
    bool awaited;
    void (*run)(struct vkf_job *job); /* owns the job */
};

struct vkf_pool {
    pthread_mutex_t lock;
    pthread_cond_t has_work, has_finished;
    struct vkf_list jobs, running;
    uint64_t submitted;
    unsigned threads, busy, queued, awaited, cores;
};

void vkf_pool_init(struct vkf_pool *pool);

/* An awaited job has a thread of the client blocked on it, and may itself wait for the device. It goes ahead of the
 * others, and does not count against the cores. Runs the job on the spot if there is no thread to be had. */
void vkf_pool_submit(struct vkf_pool *pool, struct vkf_job *job, bool awaited);

/* For an awaited job: returns once the jobs before it that nobody awaits have finished. */
void vkf_pool_await_earlier(struct vkf_pool *pool, const struct vkf_job *job);

/* Calls `visit` once with each index below `count`, on this thread and on those that come free meanwhile. */
void vkf_pool_for_each(struct vkf_pool *pool, uint32_t count, void (*visit)(void *context, uint32_t index),
                       void *context);
