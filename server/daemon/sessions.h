/* Starts a worker process for each client, admits as many as there is room for, and watches them end. For the loop's
 * thread. */
#pragma once

#include <uv.h>

#include "protocol/support/list.h"
#include "server/daemon/options.h"

struct vkf_client {
    int socket;
    enum vkf_scheme scheme;
    struct vkf_tenant tenant;
    struct vkf_route route; /* over TCP and TLS */
};

/* The owner sets the first three members, zeroes the rest and initialises the list. */
struct vkf_sessions {
    uv_loop_t *loop;
    const struct vkf_options *options;
    void (*on_last_ended)(struct vkf_sessions *sessions);

    struct vkf_list open; /* oldest first */
    uint32_t count;       /* of workers, also of those whose clients have yet to be admitted */
    uint64_t last_number;
    bool draining; /* the owner sets this, and no more clients are admitted */
    bool said_full;
};

/* In both, the caller keeps the client's socket, and closes it. */

/* On a refusal or a failure, which is logged, `reason` is for the client. */
bool vkf_sessions_start(struct vkf_sessions *sessions, const struct vkf_client *client, char reason[VKF_REASON_SIZE]);

/* Passes the connection to the worker of the session that it names. Returns false if there is none. */
bool vkf_sessions_resume(struct vkf_sessions *sessions, const struct vkf_client *client);

/* Each session still counts until the loop has seen its worker end. */
void vkf_sessions_kill(struct vkf_sessions *sessions);
