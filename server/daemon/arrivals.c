/* The daemon only peeks: a worker gets its connection unread, and checks all of it again. */
#include "server/daemon/arrivals.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "protocol/link/control.h"
#include "protocol/status/inquiry.h"
#include "protocol/support/log.h"
#include "server/daemon/routing.h"

enum { QUIET_MS = 1000, MOST_DISCARDED = 1 << 20 };

struct arrival {
    uv_poll_t poll;
    struct vkf_arrivals *owner;
    struct vkf_list node;
    int socket;
    enum vkf_scheme scheme;
    uint64_t deadline; /* on the loop's clock */
    size_t seen;       /* bytes peeked at or, once refused, discarded */
    bool refused;
};

static void destroy_arrival(uv_handle_t *poll)
{
    free(VKF_CONTAINER_OF(poll, struct arrival, poll));
}

/* Returns its socket, which the loop no longer watches. */
static int release(struct arrival *arrival)
{
    vkf_list_remove(&arrival->node);
    arrival->owner->count--;
    uv_close((uv_handle_t *)&arrival->poll, destroy_arrival);
    return arrival->socket;
}

static void let_go(struct arrival *arrival)
{
    close(release(arrival));
}

static struct arrival *oldest(struct vkf_arrivals *arrivals)
{
    return VKF_CONTAINER_OF(arrivals->waiting.next, struct arrival, node);
}

static void expire(uv_timer_t *timer)
{
    struct vkf_arrivals *arrivals = VKF_CONTAINER_OF(timer, struct vkf_arrivals, expiry);
    const uint64_t now = uv_now(timer->loop);

    while (arrivals->count && oldest(arrivals)->deadline <= now)
        let_go(oldest(arrivals));
    if (arrivals->count)
        uv_timer_start(timer, expire, oldest(arrivals)->deadline - now, 0);
}

static void wake_at(const struct arrival *arrival, size_t size)
{
    setsockopt(arrival->socket, SOL_SOCKET, SO_RCVLOWAT, &(int){(int)size}, sizeof(int));
}

static void log_refusal(const struct arrival *arrival, const char *reason)
{
    struct vkf_arrivals *arrivals = arrival->owner;
    const uint64_t now = uv_now(arrivals->expiry.loop);
    const bool warns = now >= arrivals->quiet_until;
    char peer[VKF_PEER_NAME_SIZE];

    vkf_log(warns ? VKF_LOG_WARN : VKF_LOG_INFO, "refused a connection from %s: %s",
            vkf_peer_name(arrival->socket, peer), reason);
    if (warns)
        arrivals->quiet_until = now + QUIET_MS;
}

static void send_failure(int socket, const char *reason)
{
    struct vkf_channel channel;

    if (vkf_channel_init(&channel, socket))
        vkf_control_send_failure(&channel, reason);
    channel.socket = -1;
    vkf_channel_finish(&channel);
}

/* Any of these fits a new socket. Closing it with input unread would reset it, and the reason might be lost. */
static void refuse(struct arrival *arrival, const char *reason, int alert)
{
    const uint8_t fatal_alert[] = {21, 3, 3, 0, 2, 2, (uint8_t)alert};
    const struct vkf_answer answer = vkf_refusal(reason);

    if (!vkf_scheme_is_resumable(arrival->scheme))
        send_failure(arrival->socket, reason);
    else if (alert)
        send(arrival->socket, fatal_alert, sizeof fatal_alert, MSG_DONTWAIT | MSG_NOSIGNAL);
    else
        send(arrival->socket, &answer, sizeof answer, MSG_DONTWAIT | MSG_NOSIGNAL);
    shutdown(arrival->socket, SHUT_WR);
    arrival->refused = true;
}

static void hand_over(struct arrival *arrival, const struct vkf_route *route)
{
    struct vkf_sessions *sessions = arrival->owner->sessions;
    const struct vkf_client client = {
        .socket = arrival->socket,
        .scheme = arrival->scheme,
        .tenant = route->key ? vkf_tenant_of_key(route->key) : vkf_tenant_of_socket(arrival->socket),
        .route = *route,
    };
    char reason[VKF_REASON_SIZE];

    if (route->inquiry) {
        vkf_desk_add(arrival->owner->inquiries, release(arrival), &client.tenant, route->key);
    } else if (vkf_sessions_resume(sessions, &client) ||
               (route->fresh && vkf_sessions_start(sessions, &client, reason))) {
        let_go(arrival);
    } else if (route->fresh) {
        refuse(arrival, reason, route->key ? VKF_ALERT_NO_WORKER : 0);
    } else {
        sessions->ledger.refusals[VKF_REFUSAL_UNKNOWN_SESSION]++;
        refuse(arrival, VKF_UNKNOWN_SESSION, route->key ? VKF_ALERT_UNKNOWN_SESSION : 0);
    }
}

static void examine(struct arrival *arrival, const uint8_t *bytes, size_t size)
{
    const struct vkf_keyring keyring = vkf_tenants_keyring(arrival->owner->tenants);
    const struct vkf_routing routing =
        vkf_route_connection(bytes, size, arrival->scheme == VKF_SCHEME_TLS ? &keyring : NULL);

    if (routing.progress == VKF_WAITING || arrival->seen)
        wake_at(arrival, routing.progress == VKF_WAITING ? routing.needed : 1);
    arrival->seen = size;
    if (routing.progress == VKF_DONE) {
        hand_over(arrival, &routing.route);
    } else if (routing.progress == VKF_FAILED) {
        arrival->owner->sessions->ledger
            .refusals[routing.alert == VKF_ALERT_UNKNOWN_TOKEN ? VKF_REFUSAL_TOKEN : VKF_REFUSAL_PROTOCOL]++;
        log_refusal(arrival, routing.refusal);
        refuse(arrival, routing.refusal, routing.alert);
    }
}

static void on_readable(uv_poll_t *poll, int status, VKF_UNUSED int events)
{
    struct arrival *arrival = VKF_CONTAINER_OF(poll, struct arrival, poll);
    uint8_t bytes[VKF_LONGEST_FIRST_RECORD];
    const ssize_t got = recv(arrival->socket, bytes, sizeof bytes, MSG_DONTWAIT | (arrival->refused ? 0 : MSG_PEEK));

    if (status == 0 && got < 0 && errno == EAGAIN)
        return;
    /* A socket that is readable with nothing new has been closed. */
    if (status < 0 || got <= 0 || (arrival->refused ? arrival->seen > MOST_DISCARDED : (size_t)got <= arrival->seen))
        let_go(arrival);
    else if (arrival->refused)
        arrival->seen += (size_t)got;
    else if (vkf_scheme_is_resumable(arrival->scheme))
        examine(arrival, bytes, (size_t)got);
    else
        hand_over(arrival, &(struct vkf_route){.fresh = true, .inquiry = vkf_is_inquiry(bytes, (size_t)got)});
}

void vkf_arrivals_init(struct vkf_arrivals *arrivals, struct vkf_sessions *sessions, const struct vkf_tenants *tenants,
                       struct vkf_desk *inquiries)
{
    *arrivals = (struct vkf_arrivals){.sessions = sessions, .tenants = tenants, .inquiries = inquiries};
    vkf_list_init(&arrivals->waiting);
    uv_timer_init(sessions->loop, &arrivals->expiry);
}

void vkf_arrivals_add(struct vkf_arrivals *arrivals, int socket, enum vkf_scheme scheme)
{
    const struct vkf_options *options = arrivals->sessions->options;
    uv_loop_t *loop = arrivals->expiry.loop;
    struct arrival *arrival = calloc(1, sizeof *arrival);

    if (!arrival || uv_poll_init(loop, &arrival->poll, socket) < 0) {
        vkf_error("cannot watch a connection");
        free(arrival);
        close(socket);
        return;
    }
    arrival->owner = arrivals;
    arrival->socket = socket;
    arrival->scheme = scheme;
    arrival->deadline = uv_now(loop) + options->worker.handshake_seconds * UINT64_C(1000);
    vkf_list_append(&arrivals->waiting, &arrival->node);
    arrivals->count++;
    uv_poll_start(&arrival->poll, UV_READABLE, on_readable);

    /* A client speaks at once, so it is the silent that grow old. */
    if (arrivals->count > options->max_handshakes)
        let_go(oldest(arrivals));
    expire(&arrivals->expiry);
}
