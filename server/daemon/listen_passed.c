#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "protocol/support/log.h"
#include "protocol/transport/connect.h"
#include "protocol/transport/vsock.h"
#include "server/daemon/listen.h"

union socket_name {
    struct sockaddr any;
    struct sockaddr_un local;
    struct sockaddr_vm vm;
    struct sockaddr_storage room;
};

static int option_of(int fd, int option)
{
    int value = -1;

    getsockopt(fd, SOL_SOCKET, option, &value, &(socklen_t){sizeof value});
    return value;
}

/* These return the cause of a failure, or NULL. */

static const char *adopt_tcp(const union socket_name *name, enum vkf_socket_role role,
                             const struct vkf_options *options, struct vkf_listen_socket *listening)
{
    const bool tls = role == VKF_ROLE_TLS || (role == VKF_ROLE_UNNAMED && options->token_file);

    vkf_tcp_address_of(&name->any, &listening->address);
    listening->address.scheme = tls ? VKF_SCHEME_TLS : VKF_SCHEME_TCP;
    if (tls)
        return options->token_file ? NULL : "tls needs --token-file. `vkferry token FILE` makes one.";
    if (role == VKF_ROLE_METRICS || options->insecure || vkf_is_loopback(&name->any))
        return NULL;
    return "plain TCP admits anyone who can reach the port. Add --token-file, or --insecure on a network that you "
           "trust.";
}

static const char *adopt(enum vkf_socket_role role, const struct vkf_options *options,
                         struct vkf_listen_socket *listening)
{
    struct vkf_address *address = &listening->address;
    union socket_name name = {.room = {0}};

    if (getsockname(listening->fd, &name.any, &(socklen_t){sizeof name}) || fcntl(listening->fd, F_SETFD, FD_CLOEXEC) ||
        fcntl(listening->fd, F_SETFL, O_NONBLOCK))
        return strerror(errno);
    if (option_of(listening->fd, SO_TYPE) != SOCK_STREAM || option_of(listening->fd, SO_ACCEPTCONN) != 1)
        return "it is no listening stream socket. Use ListenStream= and Accept=no.";
    if (name.any.sa_family == AF_INET || name.any.sa_family == AF_INET6)
        return adopt_tcp(&name, role, options, listening);
    if (role != VKF_ROLE_UNNAMED)
        return "only a TCP socket can be named tcp, tls or metrics";
    if (name.any.sa_family == AF_VSOCK) {
        *address = (struct vkf_address){.scheme = VKF_SCHEME_VSOCK, .cid = name.vm.svm_cid, .port = name.vm.svm_port};
        return NULL;
    }
    if (name.any.sa_family != AF_UNIX || !*name.local.sun_path)
        return "clients can reach only TCP, vsock, and unix sockets with a path";
    address->scheme = VKF_SCHEME_UNIX;
    snprintf(address->path, sizeof address->path, "%.*s", (int)sizeof address->path - 1, name.local.sun_path);
    return NULL;
}

bool vkf_listen_passed(size_t index, const struct vkf_options *options, struct vkf_listen_socket *listening)
{
    const enum vkf_socket_role role = options->passed.roles[index];

    *listening = (struct vkf_listen_socket){
        .fd = VKF_FIRST_PASSED_SOCKET + (int)index, .passed = true, .for_metrics = role == VKF_ROLE_METRICS};
    const char *cause = adopt(role, options, listening);
    if (cause)
        vkf_error("cannot use socket %zu of those that systemd passes: %s", index + 1, cause);
    return !cause;
}
