#include "server/worker/pool.h"

#include <sched.h>

#include "protocol/support/system.h"

enum { MAX_THREADS = 256 };

void vkf_pool_init(struct vkf_pool *pool)
{
    cpu_set_t allowed;

    *pool = (struct vkf_pool){.cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1};
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->has_work, NULL);
    vkf_list_init(&pool->jobs);
}

static void *work(void *argument)
{
    struct vkf_pool *pool = argument;

    pthread_mutex_lock(&pool->lock);
    for (;;) {
        while (vkf_list_is_empty(&pool->jobs))
            pthread_cond_wait(&pool->has_work, &pool->lock);
        struct vkf_job *job = VKF_CONTAINER_OF(pool->jobs.next, struct vkf_job, node);
        vkf_list_remove(&job->node);
        pool->queued--;
        pool->busy++;
        pthread_mutex_unlock(&pool->lock);

        bool awaited = job->awaited;
        job->run(job);

        pthread_mutex_lock(&pool->lock);
        pool->busy--;
        pool->awaited -= awaited;
    }
    return NULL;
}

void vkf_pool_submit(struct vkf_pool *pool, struct vkf_job *job, bool awaited)
{
    pthread_t thread;

    pthread_mutex_lock(&pool->lock);
    pool->awaited += awaited;
    if (pool->busy + pool->queued >= pool->threads &&
        pool->threads < VKF_MIN(pool->cores + pool->awaited, MAX_THREADS) &&
        vkf_thread_start(&thread, "vkferryd-pool", work, pool)) {
        pthread_detach(thread);
        pool->threads++;
    }
    bool has_threads = pool->threads;
    if (has_threads) {
        job->awaited = awaited;
        vkf_list_append(awaited ? pool->jobs.next : &pool->jobs, &job->node);
        pool->queued++;
        pthread_cond_signal(&pool->has_work);
    } else {
        pool->awaited -= awaited;
    }
    pthread_mutex_unlock(&pool->lock);
    if (!has_threads)
        job->run(job);
}
