#include "protocol/link/channel.h"

#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static void start(struct vkf_channel *channel, int socket)
{
    *channel =
        (struct vkf_channel){.socket = socket, .carrier = &vkf_socket_carrier, .receiver.limit = VKF_MAX_MESSAGE};
    pthread_mutex_init(&channel->sender.lock, NULL);
    pthread_mutex_init(&channel->sender.backlog.lock, NULL);
    pthread_cond_init(&channel->sender.backlog.filled, NULL);
    pthread_cond_init(&channel->sender.backlog.emptied, NULL);
}

bool vkf_channel_init(struct vkf_channel *channel, int socket)
{
    start(channel, socket);
    vkf_put(&channel->sender.sealed, VKF_PREAMBLE, sizeof VKF_PREAMBLE);
    return !channel->sender.sealed.failed || vkf_channel_fail(channel, "out of memory");
}

void vkf_channel_finish(struct vkf_channel *channel)
{
    vkf_sender_finish(channel);
    channel->carrier->destroy(channel, false);
    for (uint32_t number = 1; number <= VKF_MAX_DESCRIPTORS; number++) {
        int unclaimed = vkf_channel_take_descriptor(channel, number);
        if (unclaimed >= 0)
            close(unclaimed);
    }
    vkf_writer_finish(&channel->receiver.joined);
    free(channel->receiver.buffer);
    vkf_history_finish(&channel->receiver.history);
}

void vkf_channel_disown(struct vkf_channel *channel)
{
    channel->carrier->destroy(channel, true);
    /* Threads that no longer exist may have been in the middle of the buffers, so they are left where they lie. */
    start(channel, -1);
}

bool vkf_channel_carries_descriptors(const struct vkf_channel *channel)
{
    int domain = 0;

    getsockopt(channel->socket, SOL_SOCKET, SO_DOMAIN, &domain, &(socklen_t){sizeof domain});
    return domain == AF_UNIX;
}

uint32_t vkf_channel_offer_descriptor(struct vkf_channel *channel, int descriptor)
{
    struct vkf_descriptors *offered = &channel->sender.descriptors;

    if (offered->count == VKF_MAX_DESCRIPTORS)
        return 0;
    offered->items[offered->count] = descriptor;
    return ++offered->count;
}

int vkf_channel_take_descriptor(struct vkf_channel *channel, uint32_t number)
{
    struct vkf_descriptors *arrived = &channel->receiver.descriptors;
    if (number == 0 || number > arrived->count)
        return -1;

    int descriptor = arrived->items[number - 1];
    arrived->items[number - 1] = -1;
    return descriptor;
}

bool vkf_channel_fail(struct vkf_channel *channel, const char *format, ...)
{
    int expected = VKF_CHANNEL_OPEN;
    if (!atomic_compare_exchange_strong(&channel->state, &expected, VKF_CHANNEL_FAILING))
        return false;

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(channel->error, sizeof channel->error, format, arguments);
    va_end(arguments);
    atomic_store(&channel->state, VKF_CHANNEL_FAILED);
    /* The other direction stays open, so that the cause can still be told to the peer. */
    vkf_channel_shut(channel, SHUT_RD);
    return false;
}

const char *vkf_channel_error(struct vkf_channel *channel)
{
    while (atomic_load(&channel->state) == VKF_CHANNEL_FAILING)
        sched_yield();
    return atomic_load(&channel->state) == VKF_CHANNEL_FAILED ? channel->error : NULL;
}
