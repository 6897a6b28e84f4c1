#include "protocol/stream/wire.h"

#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

union socket_name {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

static ssize_t fail(struct vkf_wire *wire, int error)
{
    atomic_compare_exchange_strong(&wire->error, &(int){0}, error);
    return -1;
}

static ssize_t after_error(struct vkf_wire *wire)
{
    return errno == EAGAIN || errno == EINTR ? 0 : fail(wire, errno);
}

static ssize_t transmit(struct vkf_wire *wire, const struct iovec *parts, size_t count)
{
    const struct msghdr message = {.msg_iov = (struct iovec *)parts, .msg_iovlen = count};
    const ssize_t sent = sendmsg(wire->socket, &message, MSG_NOSIGNAL | MSG_DONTWAIT);

    return sent >= 0 ? sent : after_error(wire);
}

static ssize_t receive(struct vkf_wire *wire, void *bytes, size_t size)
{
    const ssize_t got = recv(wire->socket, bytes, size, MSG_DONTWAIT);

    wire->heard |= got > 0;
    return got > 0 ? got : got == 0 ? -1 : after_error(wire);
}

enum vkf_progress vkf_wire_flush(struct vkf_wire *wire)
{
    struct vkf_tls_box *box = wire->tls ? &wire->tls->outbox : NULL;
    if (!box || box->end == 0)
        return VKF_DONE;

    const ssize_t sent = transmit(wire, &(struct iovec){box->bytes + box->start, box->end - box->start}, 1);
    if (sent < 0)
        return VKF_FAILED;
    box->start += (size_t)sent;
    if (box->start < box->end)
        return VKF_WAITING;
    box->start = box->end = 0;
    return VKF_DONE;
}

ssize_t vkf_wire_write(struct vkf_wire *wire, const struct iovec *parts, size_t count)
{
    if (!wire->tls)
        return transmit(wire, parts, count);

    const enum vkf_progress earlier = vkf_wire_flush(wire);
    if (earlier != VKF_DONE)
        return earlier == VKF_FAILED ? -1 : 0;

    const ssize_t taken = vkf_tls_encrypt(wire->tls, parts, count);
    if (taken < 0)
        return fail(wire, EPROTO);
    return vkf_wire_flush(wire) == VKF_FAILED ? -1 : taken;
}

/* For an inbox that OpenSSL has emptied. */
static ssize_t refill(struct vkf_wire *wire)
{
    struct vkf_tls_box *box = &wire->tls->inbox;
    const ssize_t got = receive(wire, box->bytes, sizeof box->bytes);

    if (got > 0) {
        box->start = 0;
        box->end = (size_t)got;
    }
    return got;
}

ssize_t vkf_wire_read(struct vkf_wire *wire, void *bytes, size_t size)
{
    if (!wire->tls)
        return receive(wire, bytes, size);

    /* A reader that polls thus keeps out of the writer's way. */
    ssize_t got = wire->buffered ? 1 : refill(wire);
    if (got <= 0)
        return got;

    got = vkf_tls_decrypt(wire->tls, bytes, size);
    wire->buffered = got == (ssize_t)size;
    return got < 0 ? fail(wire, EPROTO) : got;
}

enum vkf_progress vkf_wire_shake(struct vkf_wire *wire)
{
    if (!wire->tls)
        return VKF_DONE;

    /* Bytes that follow the handshake may have come with it. */
    wire->buffered = true;
    enum vkf_progress progress = vkf_tls_shake(wire->tls);
    const ssize_t got = progress == VKF_WAITING && vkf_wire_flush(wire) != VKF_FAILED ? refill(wire) : 0;
    if (got > 0)
        progress = vkf_tls_shake(wire->tls);
    if (progress == VKF_FAILED)
        fail(wire, EPROTO);
    return vkf_wire_flush(wire) == VKF_FAILED || got < 0 ? VKF_FAILED : progress;
}

short vkf_wire_events(const struct vkf_wire *wire)
{
    return wire->tls && wire->tls->outbox.end ? POLLIN | POLLOUT : POLLIN;
}

/* A name that cannot be had stays zeroed. */
static void get_names(const struct vkf_wire *wire, union socket_name names[2])
{
    memset(names, 0, 2 * sizeof *names);
    getsockname(wire->socket, &names[0].any, &(socklen_t){sizeof *names});
    getpeername(wire->socket, &names[1].any, &(socklen_t){sizeof *names});
}

static in_port_t *port_of(union socket_name *name)
{
    return name->any.sa_family == AF_INET6 ? &name->v6.sin6_port : &name->v4.sin_port;
}

void vkf_wire_ports(const struct vkf_wire *wire, uint16_t *near, uint16_t *far)
{
    union socket_name names[2];

    get_names(wire, names);
    *near = ntohs(*port_of(&names[0]));
    *far = ntohs(*port_of(&names[1]));
}

bool vkf_wire_is_local(const struct vkf_wire *wire)
{
    union socket_name names[2];

    get_names(wire, names);
    if (names[0].any.sa_family == AF_INET6)
        return IN6_ARE_ADDR_EQUAL(&names[0].v6.sin6_addr, &names[1].v6.sin6_addr);
    return names[0].v4.sin_addr.s_addr == names[1].v4.sin_addr.s_addr;
}

void vkf_wire_close(struct vkf_wire *wire)
{
    const int socket = wire->socket;
    struct vkf_tls *tls = wire->tls;

    /* First, or the child of a fork could close a number that has been given out again. */
    *wire = VKF_NO_WIRE;
    if (socket >= 0)
        close(socket);
    vkf_tls_destroy(tls);
}

void vkf_wire_abandon(struct vkf_wire *wire)
{
    if (wire->socket >= 0)
        setsockopt(wire->socket, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1}, sizeof(struct linger));
    vkf_wire_close(wire);
}
