/* What sets vsock, the link between a virtual machine and its host, apart from other sockets. Any thread may call. */
#pragma once

#include <sys/socket.h>

#include <linux/vm_sockets.h>

#include "protocol/transport/address.h"

struct sockaddr_vm vkf_vsock_socket_address(const struct vkf_address *address);

/* Stores the CID of a connected socket's peer, which the hypervisor vouches for. False for any other kind of socket. */
bool vkf_vsock_peer(int fd, uint32_t *cid);

/* As strerror(), for a failure to connect or to listen. */
const char *vkf_vsock_cause(int error);
