/* Who reads the channel, and how the program's threads wait for what it brings.
 *
 * Normally the receiving thread reads, and wakes the waiters. While waits are short, that costs more than the work that
 * is awaited. The receiving thread then lends the channel, and a waiter polls it. */
#include <sched.h>

#include "client_icd/link/link.h"
#include "client_icd/link/notices.h"
#include "protocol/support/system.h"

/* The loan ends once nobody has polled for this long. */
#define LOAN VKF_MILLISECONDS(2)

/* Frames are timed as they arrive, and nobody waits for them. */
static bool should_lend(const struct vkf_link *link)
{
    return link->polled && !link->sleepers && !link->lost && !link->channel.receiver.traffic.wire[VKF_KIND_FRAMES];
}

static void lend_while_wanted(struct vkf_link *link)
{
    pthread_mutex_lock(&link->state_lock);
    if (should_lend(link)) {
        link->reader = VKF_READER_NONE;
        do {
            link->polled = false;
            vkf_cond_wait_until(&link->recalled, &link->state_lock, vkf_deadline(LOAN));
        } while (link->reader == VKF_READER_WAITER || should_lend(link));
        link->reader = VKF_READER_THREAD;
    }
    pthread_mutex_unlock(&link->state_lock);
}

static bool receive_one(struct vkf_link *link)
{
    struct vkf_message message;

    if (link->lost || !vkf_channel_poll(&link->channel, &message))
        return false;
    vkf_notice_handle(link, &message);
    return true;
}

static bool is_open(struct vkf_link *link)
{
    return !link->lost && !vkf_channel_error(&link->channel);
}

void *vkf_link_receive(void *argument)
{
    struct vkf_link *link = argument;

    while (is_open(link)) {
        lend_while_wanted(link);
        bool idle = true;
        while (receive_one(link))
            idle = false;
        if (idle && is_open(link))
            link->channel.carrier->await(&link->channel, VKF_NEVER);
    }
    if (link->channel.ended)
        vkf_link_lose(link, "the server closed the connection. Its log may say why.");
    else
        vkf_link_lose(link, "%s", vkf_channel_error(&link->channel) ? link->channel.error : "");

    pthread_mutex_lock(&link->state_lock);
    link->receiver_done = true;
    vkf_link_unlock_and_wake(link);
    return NULL;
}

/* The rest is under the state lock, which it releases in between. */

/* Takes in one message if the channel is on loan. Returns whether there was one. */
static bool borrow(struct vkf_link *link)
{
    if (link->reader != VKF_READER_NONE)
        return false;

    link->reader = VKF_READER_WAITER;
    pthread_mutex_unlock(&link->state_lock);
    const bool received = receive_one(link);
    pthread_mutex_lock(&link->state_lock);
    link->reader = VKF_READER_NONE;
    if (link->sleepers)
        pthread_cond_signal(&link->recalled);
    return received;
}

struct wait {
    bool (*ready)(void *context);
    void *context;
};

static bool poll_until(struct vkf_link *link, struct wait wait, uint64_t deadline)
{
    for (bool in_time = true; in_time && !link->lost;) {
        link->polled = true;
        if (borrow(link)) {
            in_time = vkf_now() < deadline;
        } else {
            pthread_mutex_unlock(&link->state_lock);
            in_time = vkf_spin_pause(deadline);
            pthread_mutex_lock(&link->state_lock);
        }
        if (wait.ready(wait.context))
            return true;
    }
    return false;
}

static bool sleep_until(struct vkf_link *link, struct wait wait, uint64_t deadline)
{
    bool done = false;

    link->sleepers++;
    link->polled = false;
    if (link->reader != VKF_READER_THREAD)
        pthread_cond_signal(&link->recalled);
    for (bool in_time = true; !done && in_time && !link->lost; done = wait.ready(wait.context))
        in_time = vkf_cond_wait_until(&link->changed, &link->state_lock, deadline);
    link->sleepers--;
    return done;
}

static bool block(struct vkf_link *link, struct wait wait, uint64_t timeout)
{
    const uint64_t start = vkf_now();
    const uint64_t deadline = vkf_deadline(timeout);
    const bool polls = vkf_spin_pays(&link->spin);
    const bool done = (polls && poll_until(link, wait, VKF_MIN(deadline, start + VKF_SPIN_NANOSECONDS))) ||
                      sleep_until(link, wait, deadline);

    vkf_spin_note(&link->spin, polls, done ? vkf_now() - start : VKF_NEVER);
    return done;
}

/* A program that only looks gets all that has arrived, within reason. */
static bool look(struct vkf_link *link, struct wait wait)
{
    enum { MOST_MESSAGES = 16 };

    for (int i = 0; i < MOST_MESSAGES && borrow(link); i++) {
        if (wait.ready(wait.context))
            return true;
    }
    return false;
}

static VkResult await(struct vkf_link *link, struct wait wait, uint64_t timeout, bool counted)
{
    pthread_mutex_lock(&link->state_lock);
    bool done = wait.ready(wait.context);
    const bool is_trip = !done && !link->lost && timeout && counted;
    const uint64_t start = is_trip && link->stats.logs_round_trips ? vkf_now() : 0;
    if (!done && !link->lost) {
        int cancel_state;
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
        if (is_trip)
            vkf_stats_count_round_trip(&link->stats);
        done = timeout ? block(link, wait, timeout) : look(link, wait);
        pthread_setcancelstate(cancel_state, NULL);
    }
    const VkResult result = link->lost ? VK_ERROR_DEVICE_LOST : done ? VK_SUCCESS : VK_TIMEOUT;
    pthread_mutex_unlock(&link->state_lock);
    if (is_trip)
        vkf_stats_log_round_trip(&link->stats, "the device", start);

    /* A program that polls must not starve the thread that brings the news. */
    if (result == VK_TIMEOUT && !timeout)
        sched_yield();
    return result;
}

VkResult vkf_link_wait(struct vkf_link *link, bool (*ready)(void *context), void *context, uint64_t timeout)
{
    return await(link, (struct wait){ready, context}, timeout, true);
}

VkResult vkf_link_wait_uncounted(struct vkf_link *link, bool (*ready)(void *context), void *context, uint64_t timeout)
{
    return await(link, (struct wait){ready, context}, timeout, false);
}
