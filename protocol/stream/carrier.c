/* A stream's life, and its face as a carrier. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "protocol/stream/state.h"
#include "protocol/support/system.h"
#include "protocol/transport/connect.h"

#define FAREWELL VKF_MILLISECONDS(500)

static struct vkf_byte_stream *stream_of(const struct vkf_channel *channel)
{
    return (struct vkf_byte_stream *)channel->carrier;
}

void vkf_stream_summon(struct vkf_byte_stream *stream)
{
    eventfd_write(stream->summons, 1);
}

short vkf_stream_wait(struct vkf_byte_stream *stream, int socket, short events, uint64_t deadline)
{
    struct pollfd watched[] = {{.fd = socket, .events = events}, {.fd = stream->summons, .events = POLLIN}};

    poll(watched, VKF_COUNT(watched), vkf_poll_timeout(deadline));
    if (watched[1].revents)
        eventfd_read(stream->summons, &(eventfd_t){0});
    return watched[0].revents;
}

static bool write_stream(struct vkf_channel *channel, struct iovec *parts, size_t count)
{
    return vkf_output_write(stream_of(channel), parts, count);
}

static ssize_t read_stream(struct vkf_channel *channel, void *bytes, size_t size)
{
    return vkf_input_read(stream_of(channel), bytes, size);
}

static void await_stream(struct vkf_channel *channel, uint64_t deadline)
{
    vkf_input_await(stream_of(channel), deadline);
}

/* Only SHUT_WR takes a lock: a channel that fails shuts its reading, and may do so under either. */
static void shut_stream(struct vkf_channel *channel, int how)
{
    struct vkf_byte_stream *stream = stream_of(channel);

    if (how == SHUT_WR) {
        vkf_output_end(stream);
        return;
    }
    stream->read_shut = true;
    if (how == SHUT_RDWR)
        stream->stopping = true;
    shutdown(stream->hangup[0], SHUT_RD);
    eventfd_write(stream->news, 1);
    vkf_stream_summon(stream);
}

static int hangup(struct vkf_channel *channel)
{
    return stream_of(channel)->hangup[0];
}

static void close_all(const int *descriptors, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (descriptors[i] >= 0)
            close(descriptors[i]);
    }
}

static void close_descriptors(const struct vkf_byte_stream *stream)
{
    const int own[] = {stream->summons, stream->news, stream->hangup[0], stream->hangup[1]};

    close_all(own, VKF_COUNT(own));
}

static void destroy(struct vkf_byte_stream *stream)
{
    if (stream->has_keeper) {
        stream->stopping = true;
        vkf_stream_summon(stream);
        pthread_join(stream->keeper, NULL);
    }
    vkf_wire_close(&stream->wire);
    vkf_wire_close(&stream->successor.wire);
    close_descriptors(stream);
    vkf_spool_finish(&stream->in.spill);
    vkf_spool_finish(&stream->out.retained);
    pthread_mutex_destroy(&stream->in.lock);
    pthread_mutex_destroy(&stream->out.lock);
    pthread_mutex_destroy(&stream->successor_lock);
    pthread_cond_destroy(&stream->out.room);
    sem_destroy(&stream->left);
    explicit_bzero(&stream->dialer, sizeof stream->dialer);
    free(stream);
}

static void destroy_stream(struct vkf_channel *channel, bool inherited)
{
    struct vkf_byte_stream *stream = stream_of(channel);

    if (inherited) {
        close_all(&stream->wire.socket, 1);
        close_descriptors(stream);
    } else {
        destroy(stream);
    }
    channel->carrier = &vkf_socket_carrier;
}

static bool open_descriptors(struct vkf_byte_stream *stream)
{
    int pair[] = {-1, -1};

    socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair);
    stream->hangup[0] = vkf_avoid_standard_streams(pair[0]);
    stream->hangup[1] = vkf_avoid_standard_streams(pair[1]);
    stream->summons = vkf_avoid_standard_streams(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
    stream->news = vkf_avoid_standard_streams(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
    return stream->hangup[0] >= 0 && stream->hangup[1] >= 0 && stream->summons >= 0 && stream->news >= 0;
}

struct vkf_byte_stream *vkf_stream_create(struct vkf_channel *channel)
{
    struct vkf_byte_stream *stream = calloc(1, sizeof *stream);
    if (!stream) {
        vkf_channel_fail(channel, "out of memory");
        return NULL;
    }

    stream->carrier = (struct vkf_carrier){.write = write_stream,
                                           .read = read_stream,
                                           .await = await_stream,
                                           .shut = shut_stream,
                                           .hangup = hangup,
                                           .destroy = destroy_stream};
    stream->channel = channel;
    stream->out.limit = VKF_WINDOW;
    stream->wire = VKF_NO_WIRE;
    stream->successor.wire = VKF_NO_WIRE;
    pthread_mutex_init(&stream->in.lock, NULL);
    pthread_mutex_init(&stream->out.lock, NULL);
    pthread_mutex_init(&stream->successor_lock, NULL);
    vkf_cond_init(&stream->out.room);
    sem_init(&stream->left, 0, 0);
    if (!open_descriptors(stream)) {
        vkf_channel_fail(channel, "cannot open a descriptor: %s", strerror(errno));
        destroy(stream);
        return NULL;
    }
    channel->carrier = &stream->carrier;
    return stream;
}

bool vkf_stream_start(struct vkf_byte_stream *stream)
{
    stream->last_heard = vkf_now();
    stream->has_keeper = vkf_thread_start(&stream->keeper, "vkferry-keeper", vkf_keeper_run, stream);
    return stream->has_keeper || vkf_channel_fail(stream->channel, "cannot start a thread");
}

bool vkf_stream_serve(struct vkf_channel *channel, uint32_t resume_ms)
{
    struct vkf_byte_stream *stream = vkf_stream_create(channel);

    if (stream)
        stream->patience = VKF_MILLISECONDS(resume_ms);
    return stream && vkf_stream_start(stream);
}

void vkf_stream_limit_queue(struct vkf_channel *channel, size_t size)
{
    struct vkf_output *out = &stream_of(channel)->out;

    pthread_mutex_lock(&out->lock);
    out->limit = size;
    pthread_mutex_unlock(&out->lock);
}

void vkf_stream_offer(struct vkf_channel *channel, struct vkf_wire *wire, const struct vkf_opening *opening)
{
    struct vkf_byte_stream *stream = stream_of(channel);
    uint16_t server_port;
    uint16_t client_port;

    vkf_wire_ports(wire, &server_port, &client_port);
    pthread_mutex_lock(&stream->successor_lock);
    vkf_wire_abandon(&stream->successor.wire);
    stream->successor = (struct vkf_successor){
        .wire = *wire,
        .peer_received = opening->received,
        .direct = client_port == opening->client_port && server_port == opening->server_port,
    };
    pthread_mutex_unlock(&stream->successor_lock);
    *wire = VKF_NO_WIRE;
    vkf_stream_summon(stream);
}

void vkf_stream_announce_exit(struct vkf_channel *channel)
{
    struct vkf_byte_stream *stream = stream_of(channel);
    if (channel->carrier->write != write_stream || atomic_exchange(&stream->leaving, true))
        return;

    const uint64_t deadline = vkf_deadline(FAREWELL);
    const struct timespec until = {(time_t)(deadline / VKF_SECONDS(1)), (long)(deadline % VKF_SECONDS(1))};
    vkf_stream_summon(stream);
    while (sem_clockwait(&stream->left, CLOCK_MONOTONIC, &until) && errno == EINTR)
        ;
}
