#include "protocol/support/system.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <sys/mman.h>
#include <time.h>

uint64_t vkf_now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return VKF_SECONDS(time.tv_sec) + (uint64_t)time.tv_nsec;
}

uint64_t vkf_deadline(uint64_t timeout)
{
    uint64_t now = vkf_now();
    return timeout >= VKF_NEVER - now ? VKF_NEVER : now + timeout;
}

int vkf_poll_timeout(uint64_t deadline)
{
    if (deadline == VKF_NEVER)
        return -1;

    const uint64_t now = vkf_now();
    const uint64_t milliseconds = deadline > now ? (deadline - now) / VKF_MILLISECONDS(1) + 1 : 0;
    return milliseconds < INT_MAX ? (int)milliseconds : INT_MAX;
}

void vkf_cond_init(pthread_cond_t *cond)
{
    pthread_condattr_t attributes;

    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(cond, &attributes);
    pthread_condattr_destroy(&attributes);
}

bool vkf_cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, uint64_t deadline)
{
    /* Beyond this a 32-bit time_t overflows. */
    if (deadline >= VKF_SECONDS(INT32_MAX))
        return pthread_cond_wait(cond, mutex) == 0;

    struct timespec time = {(time_t)(deadline / VKF_SECONDS(1)), (long)(deadline % VKF_SECONDS(1))};
    return pthread_cond_timedwait(cond, mutex, &time) != ETIMEDOUT;
}

bool vkf_thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument)
{
    sigset_t blocked;
    sigset_t before;

    /* A fault with its signal blocked would bypass whatever crash handler the program has. */
    sigfillset(&blocked);
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    sigdelset(&blocked, SIGSYS);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    bool started = pthread_create(thread, NULL, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (started)
        pthread_setname_np(*thread, name);
    return started;
}

void *vkf_pages_create(uint64_t size)
{
    if (size > SIZE_MAX / 2)
        return NULL;

    void *pages = mmap(NULL, (size_t)size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

void vkf_pages_destroy(void *pages, uint64_t size)
{
    if (pages)
        munmap(pages, (size_t)size);
}
