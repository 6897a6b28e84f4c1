/* The thread that keeps a stream connected, for as long as the peer can be expected back. */
#include <errno.h>
#include <poll.h>

#include "protocol/stream/state.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"

#define SLOWEST_HEARTBEAT VKF_SECONDS(2)
/* For a client that seems to have been killed. One that lives after all is back sooner. */
#define SHORT_WAIT VKF_SECONDS(1)

enum { HEARTBEATS_PER_PATIENCE = 8, MISSED_HEARTBEATS = 3 };

enum ending { BROKEN, SILENT, REPLACED, STOPPED };

static uint64_t heartbeat_of(const struct vkf_byte_stream *stream)
{
    return VKF_MIN(stream->patience / HEARTBEATS_PER_PATIENCE, SLOWEST_HEARTBEAT);
}

/* Only a client can do anything about silence. */
static uint64_t longest_silence(const struct vkf_byte_stream *stream)
{
    return stream->is_client ? MISSED_HEARTBEATS * heartbeat_of(stream) : stream->patience;
}

static bool has_heard(struct vkf_byte_stream *stream)
{
    pthread_mutex_lock(&stream->in.lock);
    const bool heard = stream->wire.heard;
    stream->wire.heard = false;
    pthread_mutex_unlock(&stream->in.lock);
    return heard;
}

static bool read_flag(struct vkf_byte_stream *stream, const bool *flag_of_input)
{
    pthread_mutex_lock(&stream->in.lock);
    const bool value = *flag_of_input;
    pthread_mutex_unlock(&stream->in.lock);
    return value;
}

/* A reader that is busy elsewhere, or a process that was stopped, has missed nothing that waits in the socket. */
static bool is_silent(struct vkf_byte_stream *stream, uint64_t now)
{
    bool heard = has_heard(stream);

    if (!heard) {
        vkf_input_drain(stream);
        heard = has_heard(stream);
    }
    if (heard)
        stream->last_heard = now;
    return now - stream->last_heard >= longest_silence(stream);
}

static void trim(pthread_mutex_t *lock, struct vkf_spool *spool)
{
    pthread_mutex_lock(lock);
    vkf_spool_trim(spool);
    pthread_mutex_unlock(lock);
}

static bool has_successor(struct vkf_byte_stream *stream)
{
    pthread_mutex_lock(&stream->successor_lock);
    const bool offered = stream->successor.wire.socket >= 0;
    pthread_mutex_unlock(&stream->successor_lock);
    return offered;
}

static enum ending tend(struct vkf_byte_stream *stream)
{
    uint64_t next_beat = vkf_deadline(heartbeat_of(stream));
    bool farewell_owed = true;

    while (!stream->stopping) {
        const uint64_t now = vkf_now();
        const bool beat = now >= next_beat;
        const bool leaving = stream->leaving;

        if (has_successor(stream))
            return REPLACED;
        if (beat) {
            if (is_silent(stream, now))
                return SILENT;
            trim(&stream->in.lock, &stream->in.spill);
            trim(&stream->out.lock, &stream->out.retained);
            next_beat = now + heartbeat_of(stream);
        }

        const enum vkf_progress sending = vkf_output_tend(stream, atomic_exchange(&stream->acknowledge, false) || beat);
        if (sending == VKF_FAILED || !read_flag(stream, &stream->in.live))
            return BROKEN;
        if (leaving && sending == VKF_DONE && farewell_owed) {
            sem_post(&stream->left);
            farewell_owed = false;
        }

        const short events = POLLRDHUP | (sending == VKF_WAITING ? POLLOUT : 0) | (stream->writer_waits ? POLLIN : 0);
        if (vkf_stream_wait(stream, stream->wire.socket, events, next_beat) & ~POLLOUT)
            vkf_input_drain(stream);
    }
    return STOPPED;
}

/* The kernel of a killed client closes its connection, or resets it if there was something unread. A relay that is cut
 * does just the same. So may a firewall reset it, and so does a client that has heard nothing for a while. */
static bool seems_killed(const struct vkf_byte_stream *stream, bool heard_lately)
{
    const int error = stream->wire.error;

    return stream->direct && (error == 0 || error == EPIPE || (error == ECONNRESET && stream->local && heard_lately));
}

/* Puts the connection away, and returns whether the client seems to have been killed. */
static bool drop_connection(struct vkf_byte_stream *stream, enum ending ending)
{
    if (ending == BROKEN)
        vkf_input_drain(stream);
    vkf_output_detach(stream);
    vkf_input_detach(stream);

    const uint64_t now = vkf_now();
    const bool heard_lately = stream->wire.heard || now - stream->last_heard <= 2 * heartbeat_of(stream);
    const bool killed = ending == BROKEN && seems_killed(stream, heard_lately);
    if (heard_lately)
        stream->last_heard = now;
    vkf_wire_abandon(&stream->wire);
    return killed;
}

static void adopt_successor(struct vkf_byte_stream *stream)
{
    pthread_mutex_lock(&stream->successor_lock);
    const struct vkf_successor successor = stream->successor;
    stream->successor.wire = VKF_NO_WIRE;
    pthread_mutex_unlock(&stream->successor_lock);

    struct vkf_answer answer = {.received = vkf_input_detach(stream),
                                .resume_ms = (uint32_t)(stream->patience / VKF_MILLISECONDS(1))};
    memcpy(answer.magic, VKF_STREAM_MAGIC, VKF_MAGIC_SIZE);
    stream->wire = successor.wire;
    stream->direct = successor.direct;
    stream->local = vkf_wire_is_local(&stream->wire);
    vkf_output_attach(stream, successor.peer_received, &answer);
    vkf_input_attach(stream);
}

static bool await_client(struct vkf_byte_stream *stream, bool killed)
{
    const uint64_t deadline = killed ? vkf_deadline(SHORT_WAIT) : stream->last_heard + stream->patience;

    while (!has_successor(stream) && !stream->stopping && vkf_now() < deadline)
        vkf_stream_wait(stream, -1, 0, deadline);
    if (has_successor(stream)) {
        adopt_successor(stream);
        return true;
    }
    if (!killed && !stream->stopping)
        vkf_channel_fail(stream->channel, "nothing was heard of it for %g s", (double)stream->patience / 1e9);
    return false;
}

static bool is_over(struct vkf_byte_stream *stream)
{
    return stream->leaving || stream->read_shut || read_flag(stream, &stream->in.peer_leaving);
}

/* Closing with input unread would reset the connection, and the last words might be lost. */
static void take_leave(struct vkf_byte_stream *stream)
{
    vkf_output_tend(stream, false);
    vkf_input_drain(stream);
}

static void keep(struct vkf_byte_stream *stream)
{
    bool killed = false;

    for (unsigned count = 0; stream->is_client ? vkf_dial(stream) : await_client(stream, killed); count++) {
        if (count)
            vkf_info("the session goes on over a new connection");
        stream->last_heard = vkf_now();

        const enum ending ending = tend(stream);
        if (ending == STOPPED) {
            take_leave(stream);
            return;
        }
        killed = drop_connection(stream, ending);
        if (ending != REPLACED && is_over(stream))
            return;
        if (ending != REPLACED)
            vkf_info("the connection %s", ending == SILENT ? "has fallen silent" : "has broken");
    }
}

void *vkf_keeper_run(void *argument)
{
    struct vkf_byte_stream *stream = argument;

    keep(stream);
    stream->stopping = true;
    vkf_output_detach(stream);
    vkf_input_detach(stream);
    vkf_wire_close(&stream->wire);
    vkf_input_end(stream);
    sem_post(&stream->left);
    return NULL;
}
