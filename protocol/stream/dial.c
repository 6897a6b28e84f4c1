/* How the client's keeper gets a connection: the first, and those that replace it. */
#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/random.h>

#include "protocol/stream/client_key.h"
#include "protocol/stream/state.h"
#include "protocol/support/system.h"
#include "protocol/transport/connect.h"

/* The kernel's own retries come ever more slowly, so a network that is back is found sooner by starting over. */
#define CONNECT_LIMIT VKF_SECONDS(3)
#define ANSWER_LIMIT VKF_SECONDS(10)
#define FIRST_PAUSE VKF_MILLISECONDS(5)
#define LONGEST_PAUSE VKF_MILLISECONDS(500)
/* A load balancer takes a health check or two to learn that a server is stopping. */
#define DETOUR_LIMIT VKF_SECONDS(3)
#define DETOUR_PAUSE VKF_MILLISECONDS(250)

/* Before its first answer, the peer may be anything. */
enum { FRESH_ATTEMPTS = 6, SHORTEST_RESUME_MS = 100 };

struct attempt {
    struct vkf_byte_stream *stream;
    uint64_t deadline;
    bool final;    /* another would fare no better */
    bool stopping; /* as the server says of itself */
    char cause[VKF_REASON_SIZE + 64];
};

VKF_PRINTF(3) static bool fail(struct attempt *attempt, bool final, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(attempt->cause, sizeof attempt->cause, format, arguments);
    va_end(arguments);
    attempt->final = final;
    return false;
}

static bool fail_with_errno(struct attempt *attempt, int error)
{
    char text[128];

    if (error == ECONNREFUSED)
        return fail(attempt, true, "the connection broke, and the server refuses a new one");
    if (error == 0 || error == ECONNRESET || error == EPIPE)
        return fail(attempt, false, "the connection was closed");
    return fail(attempt, false, "%s", strerror_r(error, text, sizeof text));
}

static bool await(struct attempt *attempt, short events, uint64_t deadline)
{
    struct vkf_byte_stream *stream = attempt->stream;

    while (!stream->stopping && !stream->read_shut) {
        if (vkf_stream_wait(stream, stream->wire.socket, events, deadline))
            return true;
        if (vkf_now() >= deadline)
            break;
    }
    return fail(attempt, false, "no answer came in time");
}

static bool connect_again(struct attempt *attempt)
{
    struct vkf_byte_stream *stream = attempt->stream;
    int error = 0;

    stream->wire.socket = vkf_connect_start((struct sockaddr *)&stream->dialer.server, stream->dialer.server_size);
    if (stream->wire.socket < 0)
        return fail_with_errno(attempt, errno);
    if (!await(attempt, POLLOUT, VKF_MIN(attempt->deadline, vkf_deadline(CONNECT_LIMIT))))
        return false;
    getsockopt(stream->wire.socket, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    return !error || fail_with_errno(attempt, error);
}

static bool explain_handshake(struct attempt *attempt)
{
    const struct vkf_wire *wire = &attempt->stream->wire;
    const struct vkf_tls *tls = wire->tls;

    if (wire->error != EPROTO)
        return fail_with_errno(attempt, wire->error);
    if (vkf_client_key_refusal(wire))
        return fail(attempt, true, "%s", vkf_client_key_refusal(wire));
    if (tls->alert == VKF_ALERT_NO_WORKER && !attempt->stream->dialer.answered)
        return fail(attempt, true, "the server cannot start a worker. Its log says why.");
    return fail(attempt, !attempt->stream->dialer.answered, "the TLS handshake failed: %s", tls->cause);
}

static bool shake_hands(struct attempt *attempt)
{
    const struct vkf_dialer *dialer = &attempt->stream->dialer;
    struct vkf_wire *wire = &attempt->stream->wire;
    enum vkf_progress progress;

    wire->tls = vkf_tls_create_client(
        &(struct vkf_route){.key = &dialer->key, .session = dialer->session, .fresh = !dialer->answered});
    if (!wire->tls)
        return fail(attempt, true, "OpenSSL cannot start a connection");
    while ((progress = vkf_wire_shake(wire)) == VKF_WAITING) {
        if (!await(attempt, vkf_wire_events(wire), attempt->deadline))
            return false;
    }
    return progress == VKF_DONE || explain_handshake(attempt);
}

/* It fits any new socket. Should it fail to go, reading the answer tells why. */
static void send_opening(struct vkf_byte_stream *stream)
{
    struct vkf_dialer *dialer = &stream->dialer;
    struct vkf_opening opening = {.session = dialer->session,
                                  .received = vkf_input_detach(stream),
                                  .attempt = dialer->attempts,
                                  .fresh = !dialer->answered};

    vkf_wire_ports(&stream->wire, &opening.client_port, &opening.server_port);
    vkf_opening_sign(&opening, dialer->secret);
    vkf_wire_write(&stream->wire, &(struct iovec){&opening, sizeof opening}, 1);
}

static bool read_answer(struct attempt *attempt, struct vkf_answer *answer)
{
    struct vkf_wire *wire = &attempt->stream->wire;

    for (size_t have = 0; have < sizeof *answer;) {
        const ssize_t got = vkf_wire_read(wire, (char *)answer + have, sizeof *answer - have);
        if (got < 0)
            return fail_with_errno(attempt, wire->error);
        have += (size_t)got;
        if (!vkf_begins_with_magic(answer, have))
            return fail(attempt, true, "the peer does not speak vkferry's protocol");
        if (got == 0 && !await(attempt, POLLIN, attempt->deadline))
            return false;
    }
    if (answer->resume_ms >= SHORTEST_RESUME_MS)
        return true;
    attempt->stopping = answer->stopping && !attempt->stream->dialer.answered;
    return fail(attempt, true, "the server says: %.*s", VKF_REASON_SIZE, answer->reason);
}

static bool open_connection(struct attempt *attempt)
{
    struct vkf_byte_stream *stream = attempt->stream;
    const bool first = ++stream->dialer.attempts == 1;
    struct vkf_answer answer;

    if ((!first && !connect_again(attempt)) || (stream->dialer.secure && !shake_hands(attempt)))
        return false;
    send_opening(stream);
    /* The server has nothing yet, so there is no need to hear that from it. */
    if (first)
        vkf_output_attach(stream, 0, NULL);
    if (!read_answer(attempt, &answer))
        return false;
    if (!first)
        vkf_output_attach(stream, answer.received, NULL);
    vkf_input_attach(stream);
    stream->dialer.answered = true;
    stream->patience = VKF_MILLISECONDS(answer.resume_ms);
    return true;
}

static bool try_once(struct attempt *attempt)
{
    if (open_connection(attempt))
        return true;
    vkf_output_detach(attempt->stream);
    vkf_wire_abandon(&attempt->stream->wire);
    return false;
}

static void pause_until(struct vkf_byte_stream *stream, uint64_t deadline)
{
    while (!stream->stopping && vkf_now() < deadline)
        vkf_stream_wait(stream, -1, 0, deadline);
}

static bool choose_at_random(void *bytes, size_t size)
{
    ssize_t got;

    while ((got = getrandom(bytes, size, 0)) < 0 && errno == EINTR)
        ;
    return got == (ssize_t)size;
}

/* Tries to start the session elsewhere. That takes a new id, which a load balancer has not tied to the same server. */
static bool detour(struct vkf_byte_stream *stream)
{
    const uint64_t deadline = vkf_deadline(DETOUR_LIMIT);
    struct attempt attempt = {.stream = stream};

    while ((attempt.stopping || !attempt.final) && vkf_now() < deadline && !stream->stopping && !stream->read_shut &&
           choose_at_random(&stream->dialer.session, sizeof stream->dialer.session)) {
        pause_until(stream, vkf_deadline(DETOUR_PAUSE));
        attempt = (struct attempt){stream, .deadline = vkf_deadline(ANSWER_LIMIT)};
        if (try_once(&attempt))
            return true;
    }
    return false;
}

bool vkf_dial(struct vkf_byte_stream *stream)
{
    const bool resuming = stream->dialer.answered;
    const uint64_t deadline = resuming ? stream->last_heard + stream->patience : VKF_NEVER;

    for (uint64_t pause = FIRST_PAUSE; !stream->stopping && !stream->read_shut;
         pause = VKF_MIN(2 * pause, LONGEST_PAUSE)) {
        struct attempt attempt = {stream, .deadline = VKF_MIN(deadline, vkf_deadline(ANSWER_LIMIT))};
        if (try_once(&attempt) || (attempt.stopping && detour(stream)))
            return true;
        if (attempt.final || (!resuming && stream->dialer.attempts == FRESH_ATTEMPTS))
            return vkf_channel_fail(stream->channel, "%s", attempt.cause);
        pause_until(stream, VKF_MIN(deadline, vkf_deadline(pause)));
        if (vkf_now() >= deadline)
            return vkf_channel_fail(stream->channel, "the link has been down for %g s: %s",
                                    (double)stream->patience / 1e9, attempt.cause);
    }
    return false;
}

/* The session lives on that host alone, whatever its name comes to mean. SO_PEERNAME knows it even after a reset, but
 * wants the exact size, and emulators lack it. */
static bool note_server(struct vkf_dialer *dialer, int socket)
{
    struct sockaddr *name = (struct sockaddr *)&dialer->server;

    dialer->server_size = sizeof dialer->server;
    return getsockname(socket, name, &dialer->server_size) == 0 &&
           (getpeername(socket, name, &dialer->server_size) == 0 ||
            getsockopt(socket, SOL_SOCKET, SO_PEERNAME, name, &dialer->server_size) == 0);
}

bool vkf_stream_dial(struct vkf_channel *channel, const struct vkf_key *key)
{
    struct vkf_byte_stream *stream = vkf_stream_create(channel);
    if (!stream)
        return false;

    struct vkf_dialer *dialer = &stream->dialer;
    stream->is_client = true;
    stream->wire.socket = channel->socket;
    channel->socket = -1;
    dialer->secure = key;
    if (key)
        dialer->key = *key;

    if (!note_server(dialer, stream->wire.socket))
        return vkf_channel_fail(channel, "the connection was closed");
    if (!choose_at_random(&dialer->session, sizeof dialer->session) ||
        !choose_at_random(dialer->secret, sizeof dialer->secret))
        return vkf_channel_fail(channel, "the kernel gives no random numbers: %s", strerror(errno));
    return vkf_stream_start(stream);
}
