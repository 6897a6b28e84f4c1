/* Opens and tunes stream sockets. The caller owns every descriptor; any thread may call. */
#pragma once

#include <netdb.h>
#include <sys/un.h>

#include "protocol/transport/address.h"

/* Returns a blocking, close-on-exec, tuned socket, or -1 with the cause alone in `error` ("connection refused").
 * A host's addresses are tried in random order within each family, and share `timeout_ms`. Looking up its name comes
 * first, under the resolver's own limits. */
int vkf_connect(const struct vkf_address *address, int timeout_ms, char *error, size_t error_size);

/* Returns a non-blocking, tuned socket that is connecting, and becomes writable with the outcome. Or -1, with errno. */
int vkf_connect_start(const struct sockaddr *name, socklen_t size);

/* In a process that has closed a standard stream, a new descriptor would take its place and receive what is printed.
 * Returns the descriptor or the one that replaces it, or -1, which it also takes. */
int vkf_avoid_standard_streams(int fd);

/* Makes a TCP socket send at once, and retry often. Does nothing to other sockets. */
void vkf_socket_tune(int fd);

/* A TCP address's socket addresses, for freeaddrinfo(), or NULL with the cause in `error`. */
struct addrinfo *vkf_resolve(const struct vkf_address *address, char *error, size_t error_size);

struct sockaddr_un vkf_unix_socket_address(const struct vkf_address *address);
