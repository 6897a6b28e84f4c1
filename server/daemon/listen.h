/* Opens and closes non-blocking listening sockets. A failure is logged with its cause. */
#pragma once

#include <sys/socket.h>

#include "server/daemon/options.h"

enum { VKF_MAX_SOCKETS_PER_HOST = 8 };

struct vkf_listen_socket {
    int fd;
    struct vkf_address address; /* as bound: a numeric host and the real port */
    dev_t file_device;          /* these two identify a unix socket's file */
    ino_t file_inode;
    bool passed; /* by systemd, whose file it is */
    bool for_metrics;
};

/* Replaces a socket file that nobody listens on, and nothing else. */
bool vkf_listen_unix(const struct vkf_address *address, struct vkf_listen_socket *listening);

/* Leaves the file if it is no longer this socket's. Call while the socket is open. */
void vkf_listen_unix_remove_file(const struct vkf_listen_socket *listening);

bool vkf_listen_vsock(const struct vkf_address *address, struct vkf_listen_socket *listening);

/* Opens a socket for each of the host's addresses that this machine has, and returns how many: 0 on failure. */
size_t vkf_listen_tcp(const struct vkf_address *address, bool insecure,
                      struct vkf_listen_socket sockets[VKF_MAX_SOCKETS_PER_HOST]);

/* For an IPv4 or IPv6 name. The first sets the host and the port. */
void vkf_tcp_address_of(const struct sockaddr *name, struct vkf_address *address);
bool vkf_is_loopback(const struct sockaddr *name);

/* Takes over one of the sockets that systemd has passed. */
bool vkf_listen_passed(size_t index, const struct vkf_options *options, struct vkf_listen_socket *listening);
