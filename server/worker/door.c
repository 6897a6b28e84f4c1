/* Whoever has watched the network can name a session, so callers are heard side by side, and none of them disturbs the
 * session's connection until it has proved itself. */
#include "server/worker/door.h"

#include <poll.h>
#include <sys/socket.h>

#include "protocol/stream/stream.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"
#include "server/worker/notes.h"

enum { MAX_CALLERS = 8 };

struct caller {
    struct vkf_wire wire;
    uint64_t deadline;
    bool shaken;
    struct vkf_opening opening;
    size_t have; /* of it */
};

static struct {
    const struct vkf_worker_settings *settings;
    int control;
    struct caller callers[MAX_CALLERS];
    struct vkf_claim claim;
    struct caller proved;
    struct vkf_note verdict;
} door;

/* A free place has a deadline of 0, so it goes ahead of the oldest. */
static void add_caller(int socket)
{
    struct caller *caller = door.callers;

    for (size_t i = 1; i < MAX_CALLERS; i++) {
        if (door.callers[i].deadline < caller->deadline)
            caller = &door.callers[i];
    }
    vkf_wire_close(&caller->wire);
    *caller =
        (struct caller){.wire.socket = socket, .deadline = vkf_deadline(VKF_SECONDS(door.settings->handshake_seconds))};
    if (door.settings->scheme != VKF_SCHEME_TLS)
        return;
    caller->wire.tls = vkf_tls_create_server(vkf_keyring_of(&door.settings->key));
    if (!caller->wire.tls)
        caller->deadline = 1;
}

static void dismiss(struct caller *caller)
{
    vkf_wire_close(&caller->wire);
    caller->deadline = 0;
}

static void refuse(struct vkf_wire *wire, const char *reason)
{
    struct vkf_answer answer = vkf_refusal(reason);

    vkf_wire_write(wire, &(struct iovec){&answer, sizeof answer}, 1);
    shutdown(wire->socket, SHUT_WR);
}

static enum vkf_progress hear(struct caller *caller)
{
    const enum vkf_progress handshake = caller->shaken ? VKF_DONE : vkf_wire_shake(&caller->wire);
    if (handshake != VKF_DONE)
        return handshake;

    caller->shaken = true;
    const ssize_t got =
        vkf_wire_read(&caller->wire, (char *)&caller->opening + caller->have, sizeof caller->opening - caller->have);
    if (got < 0 || vkf_wire_flush(&caller->wire) == VKF_FAILED)
        return VKF_FAILED;
    caller->have += (size_t)got;
    if (caller->have < sizeof caller->opening)
        return VKF_WAITING;
    if (vkf_opening_verify(&caller->opening, &door.claim))
        return VKF_DONE;
    refuse(&caller->wire, "the connection has not proved that the session is its own");
    return VKF_FAILED;
}

static bool take_note(void)
{
    struct vkf_note note;
    int socket;

    if (!vkf_note_receive(door.control, &note, &socket))
        return false;
    if (socket >= 0)
        add_caller(socket);
    else if (note.type == VKF_NOTE_ADMITTED || note.type == VKF_NOTE_REFUSED)
        door.verdict = note;
    return true;
}

/* Returns whether it has proved itself, and is now `door.proved`. */
static bool attend_to(struct caller *caller, bool has_events)
{
    const enum vkf_progress progress = vkf_now() >= caller->deadline ? VKF_FAILED
                                       : has_events                  ? hear(caller)
                                                                     : VKF_WAITING;
    if (progress == VKF_DONE) {
        door.proved = *caller;
        caller->wire = VKF_NO_WIRE;
    }
    if (progress == VKF_FAILED)
        vkf_info("dropped a connection that did not prove itself");
    if (progress != VKF_WAITING)
        dismiss(caller);
    return progress == VKF_DONE;
}

/* Returns false if the daemon has gone, or if nobody is left of those who could start the session. */
static bool await_proof(void)
{
    for (;;) {
        struct pollfd watched[MAX_CALLERS + 1] = {[MAX_CALLERS] = {.fd = door.control, .events = POLLIN}};
        uint64_t deadline = VKF_NEVER;

        for (size_t i = 0; i < MAX_CALLERS; i++) {
            const struct caller *caller = &door.callers[i];
            watched[i] = (struct pollfd){.fd = caller->wire.socket, .events = vkf_wire_events(&caller->wire)};
            deadline = caller->deadline ? VKF_MIN(deadline, caller->deadline) : deadline;
        }
        const bool last_chance = deadline == VKF_NEVER && door.claim.attempt == 0;
        if (poll(watched, VKF_COUNT(watched), last_chance ? 0 : vkf_poll_timeout(deadline)) == 0 && last_chance)
            return false;
        for (size_t i = 0; i < MAX_CALLERS; i++) {
            if (door.callers[i].deadline && attend_to(&door.callers[i], watched[i].revents))
                return true;
        }
        if (watched[MAX_CALLERS].revents && !take_note())
            return false;
    }
}

/* Closing with input unread would reset the connection, and the reason might be lost. */
static void turn_away(struct vkf_wire *wire, const char *reason)
{
    const uint64_t deadline = vkf_deadline(VKF_SECONDS(door.settings->handshake_seconds));
    char unread[4096];

    refuse(wire, reason);
    while (vkf_now() < deadline && vkf_await_descriptor(wire->socket, POLLIN, deadline) &&
           recv(wire->socket, unread, sizeof unread, MSG_DONTWAIT) > 0)
        ;
}

bool vkf_door_admit(const struct vkf_worker_settings *settings, int client_socket, int control)
{
    const char *failure = settings->scheme == VKF_SCHEME_TLS ? vkf_tls_prepare() : NULL;
    if (failure) {
        vkf_error("cannot use OpenSSL: %s", failure);
        return false;
    }

    door.settings = settings;
    door.control = control;
    for (size_t i = 0; i < MAX_CALLERS; i++)
        door.callers[i].wire = VKF_NO_WIRE;
    add_caller(client_socket);
    if (!await_proof() || !vkf_note_send(control, VKF_NOTE_PROVED, NULL, -1))
        return false;
    while (!door.verdict.type) {
        if (vkf_await_descriptor(control, POLLIN, VKF_NEVER) && !take_note())
            return false;
    }
    if (door.verdict.type == VKF_NOTE_REFUSED)
        turn_away(&door.proved.wire, door.verdict.text);
    return door.verdict.type == VKF_NOTE_ADMITTED;
}

static void *keep_door(void *channel)
{
    while (await_proof())
        vkf_stream_offer(channel, &door.proved.wire, &door.proved.opening);
    return NULL;
}

bool vkf_door_open(struct vkf_channel *channel)
{
    pthread_t thread;

    if (!vkf_stream_serve(channel, door.settings->resume_seconds * 1000))
        return false;
    if (door.settings->limits.queued)
        vkf_stream_limit_queue(channel, (size_t)door.settings->limits.queued);
    vkf_stream_offer(channel, &door.proved.wire, &door.proved.opening);
    if (!vkf_thread_start(&thread, "vkferryd-door", keep_door, channel))
        return vkf_channel_fail(channel, "cannot start a thread");
    pthread_detach(thread);
    return true;
}
