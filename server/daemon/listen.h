/* Opens and closes non-blocking listening sockets. A failure is logged with its cause. */
#pragma once

#include <sys/types.h>

#include "protocol/transport/address.h"

enum { VKF_MAX_SOCKETS_PER_HOST = 8 };

struct vkf_listen_socket {
    int fd;
    struct vkf_address address; /* as bound: a numeric host and the real port */
    dev_t file_device;          /* these two identify a unix socket's file */
    ino_t file_inode;
};

/* Replaces a socket file that nobody listens on, and nothing else. */
bool vkf_listen_unix(const struct vkf_address *address, struct vkf_listen_socket *listening);

/* Leaves the file if it is no longer this socket's. Call while the socket is open. */
void vkf_listen_unix_remove_file(const struct vkf_listen_socket *listening);

bool vkf_listen_vsock(const struct vkf_address *address, struct vkf_listen_socket *listening);

/* Opens a socket for each of the host's addresses that this machine has, and returns how many: 0 on failure. */
size_t vkf_listen_tcp(const struct vkf_address *address, bool insecure,
                      struct vkf_listen_socket sockets[VKF_MAX_SOCKETS_PER_HOST]);
