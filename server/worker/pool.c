#include "server/worker/pool.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "protocol/support/system.h"

/* Two even on one core, so that a short job need not wait for all of a long one. */
enum { MIN_THREADS = 2, MAX_THREADS = 256 };

void vkf_pool_init(struct vkf_pool *pool)
{
    cpu_set_t allowed;
    int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;

    *pool = (struct vkf_pool){.cores = (unsigned)VKF_MAX(cores, MIN_THREADS)};
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->has_work, NULL);
    pthread_cond_init(&pool->has_finished, NULL);
    vkf_list_init(&pool->jobs);
    vkf_list_init(&pool->running);
}

static void dequeue(struct vkf_pool *pool, struct vkf_job *job)
{
    vkf_list_remove(&job->node);
    pool->queued--;
}

/* Under the lock, which it releases meanwhile. A copy stands for the job, which may free itself. */
static void run_queued(struct vkf_pool *pool, struct vkf_job *job)
{
    struct vkf_job copy = *job;

    dequeue(pool, job);
    vkf_list_append(&pool->running, &copy.node);
    pthread_mutex_unlock(&pool->lock);
    job->run(job);
    pthread_mutex_lock(&pool->lock);
    vkf_list_remove(&copy.node);
    pool->awaited -= copy.awaited;
    pthread_cond_broadcast(&pool->has_finished);
}

static void *work(void *argument)
{
    struct vkf_pool *pool = argument;

    pthread_mutex_lock(&pool->lock);
    for (;;) {
        while (vkf_list_is_empty(&pool->jobs))
            pthread_cond_wait(&pool->has_work, &pool->lock);
        pool->busy++;
        run_queued(pool, VKF_CONTAINER_OF(pool->jobs.next, struct vkf_job, node));
        pool->busy--;
    }
    return NULL;
}

/* Under the lock. Returns false if there is no thread to run the job. */
static bool enqueue(struct vkf_pool *pool, struct vkf_job *job, bool awaited)
{
    pthread_t thread;

    if (pool->busy + pool->queued >= pool->threads &&
        pool->threads < VKF_MIN(pool->cores + pool->awaited + awaited, MAX_THREADS) &&
        vkf_thread_start(&thread, "vkferryd-pool", work, pool)) {
        pthread_detach(thread);
        pool->threads++;
    }
    if (!pool->threads)
        return false;

    job->number = ++pool->submitted;
    job->awaited = awaited;
    vkf_list_append(awaited ? pool->jobs.next : &pool->jobs, &job->node);
    pool->awaited += awaited;
    pool->queued++;
    pthread_cond_signal(&pool->has_work);
    return true;
}

void vkf_pool_submit(struct vkf_pool *pool, struct vkf_job *job, bool awaited)
{
    pthread_mutex_lock(&pool->lock);
    bool queued = enqueue(pool, job, awaited);
    pthread_mutex_unlock(&pool->lock);
    if (!queued)
        job->run(job);
}

/* Among the jobs that nobody awaits, one whose number is in that range. */
static struct vkf_job *find_between(const struct vkf_list *jobs, uint64_t first, uint64_t end)
{
    vkf_list_for_each (node, jobs) {
        struct vkf_job *job = VKF_CONTAINER_OF(node, struct vkf_job, node);
        if (!job->awaited && job->number >= first && job->number < end)
            return job;
    }
    return NULL;
}

void vkf_pool_await_earlier(struct vkf_pool *pool, const struct vkf_job *job)
{
    pthread_mutex_lock(&pool->lock);
    /* It has gone ahead of these, and may have taken the last thread. */
    for (struct vkf_job *earlier; (earlier = find_between(&pool->jobs, 0, job->number));)
        run_queued(pool, earlier);
    while (find_between(&pool->running, 0, job->number))
        pthread_cond_wait(&pool->has_finished, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

struct loop {
    atomic_uint_least64_t next;
    uint32_t count;
    void (*visit)(void *context, uint32_t index);
    void *context;
};

struct helper {
    struct vkf_job job;
    struct loop *loop;
};

static void take_turns(struct loop *loop)
{
    for (uint64_t index; (index = loop->next++) < loop->count;)
        loop->visit(loop->context, (uint32_t)index);
}

static void help(struct vkf_job *job)
{
    take_turns(VKF_CONTAINER_OF(job, struct helper, job)->loop);
}

void vkf_pool_for_each(struct vkf_pool *pool, uint32_t count, void (*visit)(void *context, uint32_t index),
                       void *context)
{
    struct loop loop = {.count = count, .visit = visit, .context = context};
    const uint32_t wanted = count ? VKF_MIN(count, pool->cores) - 1 : 0;
    struct helper *helpers = wanted ? calloc(wanted, sizeof *helpers) : NULL;

    pthread_mutex_lock(&pool->lock);
    const uint64_t first = pool->submitted + 1;
    for (uint32_t i = 0; helpers && i < wanted; i++) {
        helpers[i] = (struct helper){.job.run = help, .loop = &loop};
        enqueue(pool, &helpers[i].job, false);
    }
    const uint64_t end = pool->submitted + 1;
    pthread_mutex_unlock(&pool->lock);

    take_turns(&loop);

    pthread_mutex_lock(&pool->lock);
    for (struct vkf_job *unused; (unused = find_between(&pool->jobs, first, end));)
        dequeue(pool, unused);
    while (find_between(&pool->running, first, end))
        pthread_cond_wait(&pool->has_finished, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
    free(helpers);
}
