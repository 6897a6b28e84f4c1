/* What the kernel says of the other end of a connection. */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>

enum { VKF_PEER_NAME_SIZE = 80 };

/* Returns false unless it is a unix socket. */
bool vkf_peer_credentials(int socket, struct ucred *peer);

/* Its network address and port, its CID, or its process id. Returns `name`. */
const char *vkf_peer_name(int socket, char name[VKF_PEER_NAME_SIZE]);

/* Whether it is root or the daemon's own user, on a unix socket. */
bool vkf_peer_is_operator(int socket);
