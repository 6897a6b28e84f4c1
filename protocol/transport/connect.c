#include "protocol/transport/connect.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "protocol/transport/vsock.h"
#include "vkferry/macros.h"

#ifndef TCP_RTO_MAX_MS
#define TCP_RTO_MAX_MS 44 /* Linux 6.15 */
#endif

/* A network that is back would otherwise go unnoticed for as long again as it was away. */
enum { RETRANSMIT_INTERVAL_MS = 2000 };

static int64_t now_ms(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static int ms_until(int64_t deadline)
{
    int64_t left = deadline - now_ms();

    return left > 0 ? (int)left : 0;
}

/* A cause goes in the middle of a sentence. */
static void set_cause(char *error, size_t error_size, const char *cause)
{
    snprintf(error, error_size, "%s", cause);
    if (error_size > 0 && error[0] >= 'A' && error[0] <= 'Z')
        error[0] += 'a' - 'A';
}

static void set_option(int fd, int level, int name, int value)
{
    setsockopt(fd, level, name, &value, sizeof value);
}

void vkf_socket_tune(int fd)
{
    int protocol = 0;

    if (getsockopt(fd, SOL_SOCKET, SO_PROTOCOL, &protocol, &(socklen_t){sizeof protocol}) || protocol != IPPROTO_TCP)
        return;
    set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    set_option(fd, IPPROTO_TCP, TCP_RTO_MAX_MS, RETRANSMIT_INTERVAL_MS);
}

struct addrinfo *vkf_resolve(const struct vkf_address *address, char *error, size_t error_size)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *list = NULL;
    char port[sizeof "65535"];
    int result;

    snprintf(port, sizeof port, "%u", (uint16_t)address->port);
    do
        result = getaddrinfo(address->host, port, &hints, &list);
    while (result == EAI_SYSTEM && errno == EINTR);
    if (result == 0)
        return list;
    set_cause(error, error_size, result == EAI_SYSTEM ? strerror(errno) : gai_strerror(result));
    return NULL;
}

struct sockaddr_un vkf_unix_socket_address(const struct vkf_address *address)
{
    struct sockaddr_un name = {.sun_family = AF_UNIX};

    memcpy(name.sun_path, address->path, sizeof name.sun_path);
    return name;
}

int vkf_avoid_standard_streams(int fd)
{
    if (fd < 0 || fd > STDERR_FILENO)
        return fd;

    const int moved = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(fd);
    return moved;
}

/* From here on, a static function returns a negated errno value on failure. */

static int open_socket(int family, int flags)
{
    const int fd = vkf_avoid_standard_streams(socket(family, SOCK_STREAM | SOCK_CLOEXEC | flags, 0));

    return fd < 0 ? -errno : fd;
}

static int keep_unless_failed(int fd, int result)
{
    if (result == 0)
        return fd;
    close(fd);
    return result;
}

static struct timeval timeval_of(int ms)
{
    return (struct timeval){.tv_sec = ms / 1000, .tv_usec = ms % 1000 * 1000};
}

static void set_send_timeout(int fd, int ms)
{
    const struct timeval timeout = timeval_of(ms);

    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof timeout);
}

/* poll() cannot wait for room in a unix listener's backlog. A blocking connect() does, up to the send timeout. */
static int connect_unix(const struct vkf_address *address, int timeout_ms)
{
    struct sockaddr_un name = vkf_unix_socket_address(address);
    int64_t deadline = now_ms() + timeout_ms;
    int fd = open_socket(AF_UNIX, 0);
    int result;

    if (fd < 0)
        return fd;
    do {
        int left = ms_until(deadline);
        set_send_timeout(fd, VKF_MAX(left, 1));
        result = connect(fd, (const struct sockaddr *)&name, sizeof name) ? -errno : 0;
    } while (result == -EINTR && ms_until(deadline) > 0);
    set_send_timeout(fd, 0);
    return keep_unless_failed(fd, result == -EAGAIN || result == -EINTR ? -ETIMEDOUT : result);
}

static int await_connection(int fd, int64_t deadline)
{
    int ready;
    int failure = 0;

    do
        ready = poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, ms_until(deadline));
    while (ready < 0 && errno == EINTR);
    if (ready == 0)
        return -ETIMEDOUT;
    if (ready < 0 || getsockopt(fd, SOL_SOCKET, SO_ERROR, &failure, &(socklen_t){sizeof failure}))
        return -errno;
    return -failure;
}

/* Takes a non-blocking socket, or the failure to open one. */
static int connect_by(int fd, const struct sockaddr *name, socklen_t size, int64_t deadline)
{
    if (fd < 0)
        return fd;

    int result = connect(fd, name, size) ? -errno : 0;
    if (result == -EINPROGRESS || result == -EINTR)
        result = await_connection(fd, deadline);
    if (result == 0 && fcntl(fd, F_SETFL, 0))
        result = -errno;
    return keep_unless_failed(fd, result);
}

static int connect_tcp(const struct addrinfo *target, int64_t deadline)
{
    return connect_by(open_socket(target->ai_family, SOCK_NONBLOCK), target->ai_addr, target->ai_addrlen, deadline);
}

static int connect_vsock(const struct vkf_address *address, int timeout_ms)
{
    const struct sockaddr_vm name = vkf_vsock_socket_address(address);
    const struct timeval timeout = timeval_of(timeout_ms);
    int fd = open_socket(AF_VSOCK, SOCK_NONBLOCK);

    /* The kernel has a limit of its own, of 2 s. */
    if (fd >= 0)
        setsockopt(fd, AF_VSOCK, SO_VM_SOCKETS_CONNECT_TIMEOUT, &timeout, sizeof timeout);
    return connect_by(fd, (const struct sockaddr *)&name, sizeof name, now_ms() + timeout_ms);
}

/* These say that this machine lacks a family of addresses, which matters less than what another family answered. */
static bool is_missing_family(int result)
{
    return result == -EAFNOSUPPORT || result == -EADDRNOTAVAIL || result == -ENETUNREACH;
}

static int choose_below(int count)
{
    uint32_t random;

    if (getrandom(&random, sizeof random, GRND_NONBLOCK) < 0)
        random = (uint32_t)now_ms();
    return (int)(random % (uint32_t)count);
}

/* A name with many addresses stands for a fleet, and the resolver's sorting would send all clients of a subnet to one
 * host. So neighbours of one family are shuffled. The preference for a family stands. */
static void shuffle(const struct addrinfo *list, const struct addrinfo **order)
{
    for (int i = 0, first_alike = 0; list; list = list->ai_next, i++) {
        order[i] = list;
        if (list->ai_family != order[first_alike]->ai_family)
            first_alike = i;

        const int place = i > first_alike ? first_alike + choose_below(i - first_alike + 1) : i;
        order[i] = order[place];
        order[place] = list;
    }
}

/* Each address gets an equal share of the time that is left, so a silent one cannot starve the rest. */
static int connect_any(const struct addrinfo *list, int timeout_ms)
{
    int64_t deadline = now_ms() + timeout_ms;
    int outcome = -EADDRNOTAVAIL;
    int count = 0;

    for (const struct addrinfo *target = list; target; target = target->ai_next)
        count++;

    const struct addrinfo **order = calloc((size_t)count, sizeof(const struct addrinfo *));
    if (!order)
        return -ENOMEM;
    shuffle(list, order);
    for (int i = 0; i < count && outcome < 0; i++) {
        int result = connect_tcp(order[i], now_ms() + ms_until(deadline) / (count - i));
        if (result >= 0 || is_missing_family(outcome))
            outcome = result;
    }
    free(order);
    return outcome;
}

int vkf_connect_start(const struct sockaddr *name, socklen_t size)
{
    int fd = open_socket(name->sa_family, SOCK_NONBLOCK);

    if (fd >= 0) {
        vkf_socket_tune(fd);
        fd = keep_unless_failed(fd, connect(fd, name, size) && errno != EINPROGRESS ? -errno : 0);
    }
    if (fd < 0)
        errno = -fd;
    return VKF_MAX(fd, -1);
}

int vkf_connect(const struct vkf_address *address, int timeout_ms, char *error, size_t error_size)
{
    int fd;

    if (address->scheme == VKF_SCHEME_UNIX) {
        fd = connect_unix(address, timeout_ms);
    } else if (address->port == 0) {
        set_cause(error, error_size, "port 0 is for listening only");
        return -1;
    } else if (address->scheme == VKF_SCHEME_VSOCK && address->cid == VKF_ANY_CID) {
        set_cause(error, error_size, "the CID \"any\" is for listening only; a guest's host is 2");
        return -1;
    } else if (address->scheme == VKF_SCHEME_VSOCK) {
        fd = connect_vsock(address, timeout_ms);
    } else {
        struct addrinfo *list = vkf_resolve(address, error, error_size);
        if (!list)
            return -1;
        fd = connect_any(list, timeout_ms);
        freeaddrinfo(list);
    }
    if (fd < 0) {
        set_cause(error, error_size, address->scheme == VKF_SCHEME_VSOCK ? vkf_vsock_cause(-fd) : strerror(-fd));
        return -1;
    }
    vkf_socket_tune(fd);
    return fd;
}
