#include "server/daemon/listeners.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "protocol/transport/connect.h"
#include "vkferry/macros.h"

enum { PAUSE_MS = 100 };

static void on_connection(uv_poll_t *poll, int status, int events);

static void resume(uv_timer_t *timer)
{
    struct vkf_listeners *listeners = VKF_CONTAINER_OF(timer, struct vkf_listeners, pause);

    for (size_t i = 0; i < listeners->count; i++) {
        if (listeners->items[i].socket.fd >= 0)
            uv_poll_start(&listeners->items[i].poll, UV_READABLE, on_connection);
    }
}

/* The connection stays in the backlog, so the socket stays readable and the loop would spin. */
static void pause_accepting(struct vkf_listeners *listeners, const char *cause)
{
    if (!listeners->starved)
        vkf_warn("cannot accept a connection: %s. Clients wait until that passes.", cause);
    listeners->starved = true;
    for (size_t i = 0; i < listeners->count; i++) {
        if (listeners->items[i].socket.fd >= 0)
            uv_poll_stop(&listeners->items[i].poll);
    }
    uv_timer_start(&listeners->pause, resume, PAUSE_MS, 0);
}

static void on_connection(uv_poll_t *poll, int status, VKF_UNUSED int events)
{
    struct vkf_listener *listener = VKF_CONTAINER_OF(poll, struct vkf_listener, poll);
    struct vkf_listeners *listeners = poll->data;

    if (status < 0) {
        pause_accepting(listeners, uv_strerror(status));
        return;
    }

    int client = accept4(listener->socket.fd, NULL, NULL, SOCK_CLOEXEC);
    if (client < 0) {
        if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED)
            pause_accepting(listeners, strerror(errno));
        return;
    }
    listeners->starved = false;
    vkf_socket_tune(client);
    if (listener->socket.for_metrics)
        vkf_desk_add(listeners->http, client, &(struct vkf_tenant){.key = ""}, NULL);
    else
        vkf_arrivals_add(listeners->arrivals, client, listener->socket.address.scheme);
}

static void close_socket(const struct vkf_listen_socket *listening)
{
    if (listening->address.scheme == VKF_SCHEME_UNIX && !listening->passed)
        vkf_listen_unix_remove_file(listening);
    close(listening->fd);
}

static bool watch(struct vkf_listeners *listeners, const struct vkf_listen_socket *listening)
{
    struct vkf_listener *listener = &listeners->items[listeners->count];
    int result = uv_poll_init(listeners->pause.loop, &listener->poll, listening->fd);

    if (result < 0) {
        vkf_error("cannot watch a socket: %s", uv_strerror(result));
        close_socket(listening);
        return false;
    }
    listener->socket = *listening;
    listener->poll.data = listeners;
    listeners->count++;
    return true;
}

static bool add_address(struct vkf_listeners *listeners, const struct vkf_address *address, bool insecure,
                        bool for_metrics)
{
    struct vkf_listen_socket sockets[VKF_MAX_SOCKETS_PER_HOST];

    if (address->scheme == VKF_SCHEME_UNIX)
        return vkf_listen_unix(address, sockets) && watch(listeners, sockets);
    if (address->scheme == VKF_SCHEME_VSOCK)
        return vkf_listen_vsock(address, sockets) && watch(listeners, sockets);

    size_t count = vkf_listen_tcp(address, insecure, sockets);
    bool watched = count > 0;
    for (size_t i = 0; i < count; i++) {
        sockets[i].for_metrics = for_metrics;
        watched &= watch(listeners, &sockets[i]);
    }
    return watched;
}

bool vkf_listeners_init(struct vkf_listeners *listeners, uv_loop_t *loop, const struct vkf_options *options,
                        struct vkf_arrivals *arrivals, struct vkf_desk *http)
{
    *listeners = (struct vkf_listeners){.arrivals = arrivals, .http = http};
    uv_timer_init(loop, &listeners->pause);
    if (options->has_metrics && !add_address(listeners, &options->metrics, true, true))
        return false;
    for (size_t i = 0; i < options->passed.count; i++) {
        struct vkf_listen_socket passed;
        if (!vkf_listen_passed(i, options, &passed) || !watch(listeners, &passed))
            return false;
    }
    for (size_t i = 0; i < options->address_count; i++) {
        if (!add_address(listeners, &options->addresses[i], options->insecure, false))
            return false;
    }
    return true;
}

void vkf_listeners_start(struct vkf_listeners *listeners)
{
    resume(&listeners->pause);
}

static void stop(struct vkf_listener *listener)
{
    if (listener->socket.fd < 0)
        return;
    uv_close((uv_handle_t *)&listener->poll, NULL);
    close_socket(&listener->socket);
    listener->socket.fd = -1;
}

void vkf_listeners_drain(struct vkf_listeners *listeners)
{
    for (size_t i = 0; i < listeners->count; i++) {
        if (!vkf_scheme_is_resumable(listeners->items[i].socket.address.scheme))
            stop(&listeners->items[i]);
    }
}

void vkf_listeners_finish(struct vkf_listeners *listeners)
{
    uv_close((uv_handle_t *)&listeners->pause, NULL);
    for (size_t i = 0; i < listeners->count; i++)
        stop(&listeners->items[i]);
    listeners->count = 0;
}
