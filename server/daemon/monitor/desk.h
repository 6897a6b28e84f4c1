/* Serves connections that make one short request and get one answer, without ever blocking. It holds a bounded number
 * of them for a bounded time. For the loop's thread. */
#pragma once

#include <stdio.h>
#include <uv.h>

#include "protocol/support/list.h"
#include "server/worker/settings.h"

enum { VKF_LONGEST_REQUEST = 8192 };

struct vkf_desk_request {
    struct vkf_tenant tenant;
    bool from_operator;
    size_t size;
    char bytes[VKF_LONGEST_REQUEST + 1]; /* with a NUL after them */
};

enum vkf_desk_outcome {
    VKF_DESK_ANSWERED,
    VKF_DESK_INCOMPLETE, /* the request needs more bytes */
    VKF_DESK_POSTPONED,  /* until vkf_desk_retry() */
};

/* Must stay in place until the loop has ended. The owner sets the first two members, and initialises the list. */
struct vkf_desk {
    uv_loop_t *loop;
    enum vkf_desk_outcome (*answer)(struct vkf_desk *desk, const struct vkf_desk_request *request, FILE *out);

    struct vkf_list visitors; /* oldest first */
    uint32_t count;
};

/* Takes the socket. With a key, which is copied, a TLS handshake comes first. */
void vkf_desk_add(struct vkf_desk *desk, int socket, const struct vkf_tenant *tenant, const struct vkf_key *key);

/* Puts the postponed requests again. */
void vkf_desk_retry(struct vkf_desk *desk);
