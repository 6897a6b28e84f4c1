/* One session with a server: its channel, the thread that receives on it, and the locks of all that it shares with the
 * program's threads. Owned by an instance. Any thread may call.
 *
 * The receiving thread never sends, and never waits for a lock that is held during a send. Otherwise each end could
 * block writing to the other. A waiting thread may receive in its place. Locks nest in the order in which they stand
 * here. */
#pragma once

#include "client_icd/core/object.h"
#include "client_icd/core/settings.h"
#include "client_icd/link/cache.h"
#include "client_icd/link/echo.h"
#include "client_icd/link/stats.h"
#include "client_icd/memory/shared.h"
#include "protocol/delta/tracker.h"
#include "protocol/link/channel.h"
#include "protocol/support/list.h"
#include "protocol/support/spin.h"
#include "protocol/transport/address.h"

struct vkf_link {
    struct vkf_channel channel;
    struct vkf_ring *offered_ring; /* during the handshake */
    char address[VKF_ADDRESS_TEXT_SIZE];
    struct vkf_settings settings;
    pthread_t receiver;
    bool receiving; /* that thread needs joining */
    bool inherited; /* this process is a fork of the one that owns the session */
    atomic_bool lost, closing;
    struct vkf_echoes echoes;

    /* Held from finding host writes until they are sent, so that nobody submits ahead of them. */
    pthread_mutex_t upload_lock;
    struct vkf_tracker tracker;
    struct vkf_writer upload_buffer;

    /* Completion state: queues, fences, semaphores, events, queries, and what is listed below. */
    pthread_mutex_t state_lock;
    pthread_cond_t changed;
    struct vkf_list waiting; /* of requests */
    uint32_t last_tag;
    enum { VKF_READER_THREAD, VKF_READER_NONE, VKF_READER_WAITER } reader; /* see waiting.c */
    pthread_cond_t recalled; /* a waiter needs the receiving thread back */
    struct vkf_spin spin;
    uint32_t sleepers;
    bool polled; /* since the receiving thread last looked */
    bool receiver_done;
    struct vkf_cache cache;
    struct vkf_stats stats;

    /* Shadows of mapped memory, and the record of which memory descriptors and addresses reach. */
    pthread_mutex_t memory_lock;
    struct vkf_shared_file shared;
};

static inline struct vkf_link *vkf_link_of(const void *dispatchable)
{
    return ((const struct vkf_object *)dispatchable)->link;
}

/* Takes the socket, also when it returns NULL. */
struct vkf_link *vkf_link_create(int socket, const char *address);

/* After the handshake. */
bool vkf_link_start(struct vkf_link *link);

/* The body of the receiving thread. */
void *vkf_link_receive(void *link);

/* Lets the worker finish what was sent, for a bounded time, and ends the receiving thread. */
void vkf_link_close(struct vkf_link *link);
void vkf_link_destroy(struct vkf_link *link);

/* Says why, once, and makes every present and future wait return VK_ERROR_DEVICE_LOST. Takes the state lock. */
void vkf_link_lose(struct vkf_link *link, const char *format, ...) VKF_PRINTF(2);

/* `bytes` are whole messages. Returns VK_SUCCESS or VK_ERROR_DEVICE_LOST. */
VkResult vkf_link_send(struct vkf_link *link, enum vkf_kind kind, const void *bytes, size_t size,
                       enum vkf_urgency urgency);
VkResult vkf_link_flush(struct vkf_link *link);

/* Waits until `ready`, which is called under the state lock, or for `timeout` nanoseconds. Returns VK_SUCCESS,
 * VK_TIMEOUT or VK_ERROR_DEVICE_LOST. A wait that blocks counts as a round trip. */
VkResult vkf_link_wait(struct vkf_link *link, bool (*ready)(void *context), void *context, uint64_t timeout);
VkResult vkf_link_wait_uncounted(struct vkf_link *link, bool (*ready)(void *context), void *context, uint64_t timeout);

/* Releases the state lock, and has all waits look again. */
void vkf_link_unlock_and_wake(struct vkf_link *link);

/* Around fork(). The child disowns the session between the two: its devices are lost, and the parent's are not. */
void vkf_link_freeze(struct vkf_link *link);
void vkf_link_disown(struct vkf_link *link);
void vkf_link_thaw(struct vkf_link *link);
