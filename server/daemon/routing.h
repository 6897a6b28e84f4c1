/* Decides from a TCP connection's first bytes where it belongs. Touches no socket. */
#pragma once

#include "protocol/stream/tls.h"

enum { VKF_LONGEST_FIRST_RECORD = 4096 };

struct vkf_routing {
    enum vkf_progress progress;
    size_t needed;          /* waiting: how many bytes must be there, at most VKF_LONGEST_FIRST_RECORD */
    struct vkf_route route; /* done; without a key on a plain port */
    const char *refusal;    /* failed: a lasting text */
    int alert;              /* failed: what a TLS client gets in place of that text, or 0 */
};

/* `keyring` is NULL for a plain port. */
struct vkf_routing vkf_route_connection(const uint8_t *bytes, size_t size, const struct vkf_keyring *keyring);
