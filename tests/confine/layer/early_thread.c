/* For LD_PRELOAD: starts a thread before main(), as some allocators and profilers do. */
#include <pthread.h>
#include <unistd.h>

static void *idle(void *nothing)
{
    while (pause())
        continue;
    return nothing;
}

__attribute__((constructor)) static void start(void)
{
    pthread_t thread;

    pthread_create(&thread, NULL, idle, NULL);
}
