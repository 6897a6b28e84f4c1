/* One TCP connection, plain or under TLS. Nothing here blocks.
 *
 * After the handshake, one thread at a time may write while one reads. A wire may be moved while nobody uses it. */
#pragma once

#include <stdatomic.h>

#include "protocol/stream/tls.h"

struct vkf_wire {
    int socket;          /* or -1 */
    struct vkf_tls *tls; /* owned; NULL for plain TCP */
    atomic_int error;    /* the first errno value; 0 also when the peer has closed in order */
    bool heard;          /* set whenever bytes arrive */
    bool buffered;       /* a read may yield bytes though the socket has none */
};

#define VKF_NO_WIRE ((struct vkf_wire){.socket = -1})

/* Is done at once for plain TCP. While it is waiting, poll for vkf_wire_events(). */
enum vkf_progress vkf_wire_shake(struct vkf_wire *wire);

/* Both return how many bytes they moved, which may be none, or -1 once the connection is over. */
ssize_t vkf_wire_write(struct vkf_wire *wire, const struct iovec *parts, size_t count);
ssize_t vkf_wire_read(struct vkf_wire *wire, void *bytes, size_t size);

/* Sends on what a write has taken and the socket had no room for. */
enum vkf_progress vkf_wire_flush(struct vkf_wire *wire);

/* POLLIN, and POLLOUT while there is something to flush. */
short vkf_wire_events(const struct vkf_wire *wire);

/* The ports of this end and of the other. */
void vkf_wire_ports(const struct vkf_wire *wire, uint16_t *near, uint16_t *far);

/* Whether both ends have one address. */
bool vkf_wire_is_local(const struct vkf_wire *wire);

/* The second resets the connection, which tells the peer that this is not how the session ends. */
void vkf_wire_close(struct vkf_wire *wire);
void vkf_wire_abandon(struct vkf_wire *wire);
