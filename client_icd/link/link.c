#include "client_icd/link/link.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/link/ring.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"

enum { CLOSING_SECONDS = 2 };

struct vkf_link *vkf_link_create(int socket, const char *address)
{
    struct vkf_link *link = calloc(1, sizeof *link);
    if (!link) {
        close(socket);
        return NULL;
    }

    snprintf(link->address, sizeof link->address, "%s", address);
    link->settings = vkf_settings_read();
    pthread_mutex_init(&link->upload_lock, NULL);
    pthread_mutex_init(&link->state_lock, NULL);
    pthread_mutex_init(&link->memory_lock, NULL);
    vkf_cond_init(&link->changed);
    vkf_cond_init(&link->recalled);
    link->spin = VKF_SPIN_INIT;
    vkf_list_init(&link->waiting);
    vkf_stats_init(&link->stats);
    vkf_shared_file_init(&link->shared);
    vkf_tracker_init(&link->tracker, !link->settings.no_page_tracking);
    if (!vkf_channel_init(&link->channel, socket)) {
        vkf_link_destroy(link);
        return NULL;
    }
    return link;
}

bool vkf_link_start(struct vkf_link *link)
{
    link->receiving = vkf_thread_start(&link->receiver, "vkferry", vkf_link_receive, link);
    return link->receiving;
}

void vkf_link_close(struct vkf_link *link)
{
    if (!link->receiving)
        return;

    link->closing = true;
    if (!link->lost)
        vkf_channel_drain(&link->channel);
    vkf_channel_shut(&link->channel, SHUT_WR);

    uint64_t deadline = vkf_deadline(VKF_SECONDS(CLOSING_SECONDS));
    pthread_mutex_lock(&link->state_lock);
    link->polled = false;
    pthread_cond_signal(&link->recalled);
    while (!link->receiver_done && vkf_cond_wait_until(&link->changed, &link->state_lock, deadline))
        ;
    pthread_mutex_unlock(&link->state_lock);

    vkf_link_lose(link, "the instance is being destroyed");
    pthread_join(link->receiver, NULL);
    link->receiving = false;
}

void vkf_link_destroy(struct vkf_link *link)
{
    vkf_channel_finish(&link->channel);
    vkf_shared_file_finish(&link->shared);
    vkf_ring_destroy(link->offered_ring);
    vkf_tracker_finish(&link->tracker);
    vkf_writer_finish(&link->upload_buffer);
    vkf_cache_finish(&link->cache);
    vkf_stats_finish(&link->stats);
    pthread_cond_destroy(&link->changed);
    pthread_cond_destroy(&link->recalled);
    pthread_mutex_destroy(&link->memory_lock);
    pthread_mutex_destroy(&link->state_lock);
    pthread_mutex_destroy(&link->upload_lock);
    free(link);
}

void vkf_link_lose(struct vkf_link *link, const char *format, ...)
{
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);

    /* The line comes first: a program may well exit as soon as it sees the loss. */
    pthread_mutex_lock(&link->state_lock);
    if (!link->lost) {
        if (!link->closing)
            vkf_error("lost the device on %s: %s", link->address, cause);
        link->lost = true;
        vkf_channel_shut(&link->channel, SHUT_RDWR);
    }
    vkf_link_unlock_and_wake(link);
}

static bool never(void *context VKF_UNUSED)
{
    return false;
}

VkResult vkf_link_send(struct vkf_link *link, enum vkf_kind kind, const void *bytes, size_t size,
                       enum vkf_urgency urgency)
{
    if (link->lost)
        return VK_ERROR_DEVICE_LOST;
    if (vkf_channel_send(&link->channel, kind, bytes, size, urgency))
        return VK_SUCCESS;

    /* The receiving thread is about to learn the cause, which may be the server's last message. */
    if (vkf_link_wait_uncounted(link, never, NULL, VKF_SECONDS(CLOSING_SECONDS)) == VK_TIMEOUT)
        vkf_link_lose(link, "the server takes no more data");
    return VK_ERROR_DEVICE_LOST;
}

VkResult vkf_link_flush(struct vkf_link *link)
{
    return vkf_link_send(link, VKF_KIND_CALLS, NULL, 0, VKF_FLUSH);
}

void vkf_link_unlock_and_wake(struct vkf_link *link)
{
    pthread_mutex_unlock(&link->state_lock);
    pthread_cond_broadcast(&link->changed);
}

void vkf_link_freeze(struct vkf_link *link)
{
    pthread_mutex_lock(&link->state_lock);
    pthread_mutex_lock(&link->memory_lock);
}

void vkf_link_thaw(struct vkf_link *link)
{
    pthread_mutex_unlock(&link->memory_lock);
    pthread_mutex_unlock(&link->state_lock);
}

void vkf_link_disown(struct vkf_link *link)
{
    link->inherited = true;
    link->lost = true;
    link->receiving = false;

    /* Kept open here, the socket would hide the parent's exit from the server. */
    vkf_channel_disown(&link->channel);
    vkf_shared_file_disown(&link->shared);
    vkf_tracker_finish(&link->tracker);

    /* Threads that no longer exist may have been in the middle of these, so they are left where they lie. */
    link->upload_buffer = (struct vkf_writer){0};
    pthread_mutex_init(&link->upload_lock, NULL);
    vkf_cond_init(&link->changed);
    vkf_cond_init(&link->recalled);
    vkf_list_init(&link->waiting);
}
