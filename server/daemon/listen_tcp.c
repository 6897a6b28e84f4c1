#include <errno.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "protocol/transport/connect.h"
#include "server/daemon/listen.h"

union socket_name {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

static const union socket_name *name_of(const struct sockaddr *name)
{
    return (const union socket_name *)name;
}

bool vkf_is_loopback(const struct sockaddr *name)
{
    if (name->sa_family == AF_INET)
        return ntohl(name_of(name)->v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;

    const struct in6_addr *host = &name_of(name)->v6.sin6_addr;
    return IN6_IS_ADDR_LOOPBACK(host) || (IN6_IS_ADDR_V4MAPPED(host) && host->s6_addr[12] == IN_LOOPBACKNET);
}

void vkf_tcp_address_of(const struct sockaddr *name, struct vkf_address *address)
{
    const bool v4 = name->sa_family == AF_INET;

    address->port = ntohs(v4 ? name_of(name)->v4.sin_port : name_of(name)->v6.sin6_port);
    getnameinfo(name, v4 ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6), address->host,
                sizeof address->host, NULL, 0, NI_NUMERICHOST);
}

static bool all_are_loopback(const struct addrinfo *list)
{
    while (list && vkf_is_loopback(list->ai_addr))
        list = list->ai_next;
    return !list;
}

/* A hosts file may give one address twice. */
static bool is_repeat(const struct addrinfo *list, const struct addrinfo *entry)
{
    for (; list != entry; list = list->ai_next) {
        if (list->ai_addrlen == entry->ai_addrlen && memcmp(list->ai_addr, entry->ai_addr, entry->ai_addrlen) == 0)
            return true;
    }
    return false;
}

/* Returns 0 or an errno value. */
static int open_socket(const struct addrinfo *entry, struct vkf_listen_socket *listening)
{
    int fd = socket(entry->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    union socket_name name = {.v6 = {0}};
    socklen_t size = sizeof name;

    if (fd < 0)
        return errno;
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    /* Whatever the system's default, [::] means IPv6 alone and can share a port with 0.0.0.0. */
    if (entry->ai_family == AF_INET6 && IN6_IS_ADDR_UNSPECIFIED(&name_of(entry->ai_addr)->v6.sin6_addr))
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &(int){1}, sizeof(int));
    if (bind(fd, entry->ai_addr, entry->ai_addrlen) || listen(fd, SOMAXCONN) || getsockname(fd, &name.any, &size)) {
        int failure = errno;
        close(fd);
        return failure;
    }

    *listening = (struct vkf_listen_socket){.fd = fd};
    vkf_tcp_address_of(&name.any, &listening->address);
    return 0;
}

static size_t open_sockets(const struct addrinfo *list, const char *text, struct vkf_listen_socket *sockets)
{
    size_t count = 0;
    int failure = 0;

    for (const struct addrinfo *entry = list; entry && count < VKF_MAX_SOCKETS_PER_HOST; entry = entry->ai_next) {
        if (is_repeat(list, entry))
            continue;
        failure = open_socket(entry, &sockets[count]);
        if (!failure) {
            count++;
        } else if (failure != EADDRNOTAVAIL && failure != EAFNOSUPPORT) {
            while (count > 0)
                close(sockets[--count].fd);
            break;
        }
    }
    if (count == 0)
        vkf_error("cannot listen on %s: %s", text, strerror(failure));
    return count;
}

size_t vkf_listen_tcp(const struct vkf_address *address, bool insecure,
                      struct vkf_listen_socket sockets[VKF_MAX_SOCKETS_PER_HOST])
{
    char text[VKF_ADDRESS_TEXT_SIZE];
    char cause[VKF_CAUSE_SIZE];
    struct addrinfo *list = vkf_resolve(address, cause, sizeof cause);
    size_t count = 0;

    vkf_address_format(address, text, sizeof text);
    if (!list) {
        vkf_error("cannot listen on %s: %s", text, cause);
        return 0;
    }
    if (address->scheme == VKF_SCHEME_TLS || insecure || all_are_loopback(list))
        count = open_sockets(list, text, sockets);
    else
        vkf_error("will not listen on %s: plain TCP admits anyone who can reach the port. Use tls:// or a loopback "
                  "address, or add --insecure on a network that you trust.",
                  text);
    freeaddrinfo(list);
    for (size_t i = 0; i < count; i++)
        sockets[i].address.scheme = address->scheme;
    return count;
}
