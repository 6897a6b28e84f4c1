#include "server/worker/watcher.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

#include "protocol/support/system.h"
#include "server/worker/heap.h"
#include "server/worker/usage.h"

enum {
    GRACE_SECONDS = 2,
    INTERVAL_MS = 200,
    /* A driver's own thread may take up work without a message. */
    DOZE_MS = 2000,
};

static uint64_t processor_time(void)
{
    struct timespec used = {0};

    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    return VKF_SECONDS(used.tv_sec) + (uint64_t)used.tv_nsec;
}

/* Nothing grows in a process that neither hears from its client nor computes. */
static int next_interval(struct vkf_watcher *watcher, bool has_computed)
{
    enum vkf_pace pace = watcher->pace;
    const enum vkf_pace next = pace == VKF_PACE_CALLED || has_computed ? VKF_PACE_QUIET : VKF_PACE_DOZING;

    return atomic_compare_exchange_strong(&watcher->pace, &pace, next) && next == VKF_PACE_DOZING ? DOZE_MS
                                                                                                  : INTERVAL_MS;
}

/* Returns false once the session has ended. */
static bool pause_for(struct vkf_watcher *watcher, int milliseconds)
{
    struct vkf_channel *channel = &watcher->session->channel;
    struct pollfd news[] = {{.fd = channel->carrier->hangup(channel), .events = POLLRDHUP},
                            {.fd = watcher->session->failure_event, .events = POLLIN},
                            {.fd = watcher->bell, .events = POLLIN}};

    poll(news, VKF_COUNT(news), milliseconds);
    if (news[2].revents)
        eventfd_read(watcher->bell, &(eventfd_t){0});
    return !news[0].revents && !news[1].revents;
}

/* The stream's thread may be stuck in the driver when the session ends. Ending the process frees all that it held. */
static void *watch(void *argument)
{
    struct vkf_watcher *watcher = argument;
    struct vkf_session *session = watcher->session;
    const int status = vkf_usage_open();
    uint64_t used = 0;

    vkf_usage_note(session, status);
    for (int interval = INTERVAL_MS; pause_for(watcher, interval);) {
        const uint64_t used_before = used;
        used = processor_time();
        vkf_heap_trim();
        vkf_usage_check(session, status);
        vkf_session_tally_traffic(session);
        interval = next_interval(watcher, used - used_before > VKF_MILLISECONDS(interval) / 100);
    }
    vkf_session_tally_traffic(session);
    sleep(GRACE_SECONDS);
    _exit(session->failed ? EXIT_FAILURE : EXIT_SUCCESS);
}

bool vkf_watcher_start(struct vkf_watcher *watcher, struct vkf_session *session)
{
    pthread_t thread;

    watcher->session = session;
    watcher->bell = eventfd(0, EFD_CLOEXEC);
    if (watcher->bell < 0 || !vkf_thread_start(&thread, "vkferryd-watch", watch, watcher))
        return false;
    pthread_detach(thread);
    return true;
}

void vkf_watcher_rouse(struct vkf_watcher *watcher)
{
    if (watcher->pace != VKF_PACE_CALLED && atomic_exchange(&watcher->pace, VKF_PACE_CALLED) == VKF_PACE_DOZING)
        eventfd_write(watcher->bell, 1);
}
