#include "protocol/link/channel.h"

#include <errno.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/transport/connect.h"

enum state { OPEN, FAILING, FAILED };

/* How often a blocked read or write looks whether the peer is still there. */
enum { PATIENCE_SECONDS = 5 };

bool vkf_channel_init(struct vkf_channel *channel, int socket)
{
    *channel = (struct vkf_channel){.socket = socket};
    pthread_mutex_init(&channel->sender.lock, NULL);

    const struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(socket, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);

    vkf_put(&channel->sender.sealed, VKF_PREAMBLE, sizeof VKF_PREAMBLE);
    return !channel->sender.sealed.failed || vkf_channel_fail(channel, "out of memory");
}

void vkf_channel_finish(struct vkf_channel *channel)
{
    if (channel->socket >= 0)
        close(channel->socket);
    vkf_writer_finish(&channel->sender.open);
    vkf_writer_finish(&channel->sender.sealed);
    vkf_writer_finish(&channel->receiver.joined);
    free(channel->receiver.buffer);
    pthread_mutex_destroy(&channel->sender.lock);
}

bool vkf_channel_fail(struct vkf_channel *channel, const char *format, ...)
{
    int expected = OPEN;
    if (!atomic_compare_exchange_strong(&channel->state, &expected, FAILING))
        return false;

    va_list arguments;
    va_start(arguments, format);
    vsnprintf(channel->error, sizeof channel->error, format, arguments);
    va_end(arguments);
    atomic_store(&channel->state, FAILED);
    /* The other direction stays open, so that the cause can still be told to the peer. */
    shutdown(channel->socket, SHUT_RD);
    return false;
}

const char *vkf_channel_error(struct vkf_channel *channel)
{
    while (atomic_load(&channel->state) == FAILING)
        sched_yield();
    return atomic_load(&channel->state) == FAILED ? channel->error : NULL;
}

bool vkf_channel_may_retry(struct vkf_channel *channel, int error)
{
    if (error == EINTR)
        return true;
    if (error != EAGAIN) {
        char text[128];
        return vkf_channel_fail(channel, "%s", strerror_r(error, text, sizeof text));
    }
    if (vkf_socket_peer_vanished(channel->socket))
        return vkf_channel_fail(channel, "the peer no longer answers");
    return !vkf_channel_error(channel);
}
