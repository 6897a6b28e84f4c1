/* Starts a worker process for each client, admits as many as there is room for, and watches them end. For the loop's
 * thread. */
#pragma once

#include <uv.h>

#include "protocol/support/list.h"
#include "server/daemon/ledger.h"
#include "server/daemon/options.h"
#include "server/daemon/peer.h"

struct vkf_client {
    int socket;
    enum vkf_scheme scheme;
    struct vkf_tenant tenant;
    struct vkf_route route; /* over TCP and TLS */
};

struct vkf_daemon_session {
    uv_process_t process;
    uv_poll_t notes;
    int control;
    struct vkf_sessions *owner;
    struct vkf_list node;
    uint64_t number;
    uint64_t started_at; /* on the loop's clock */
    enum vkf_scheme scheme;
    struct vkf_tenant tenant;
    char client[VKF_PEER_NAME_SIZE];
    struct vkf_session_id id;
    char id_text[2 * sizeof(struct vkf_session_id) + 1]; /* empty where the scheme has no ids */
    struct vkf_account account;
    bool admitted; /* it takes one of the places */
    bool killed_by_daemon;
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
    struct vkf_ledger ledger;
};

static inline struct vkf_daemon_session *vkf_session_at(struct vkf_list *node)
{
    return VKF_CONTAINER_OF(node, struct vkf_daemon_session, node);
}

/* Brings every session's account, and so the ledger, up to date. */
void vkf_sessions_update(struct vkf_sessions *sessions);

/* In both, the caller keeps the client's socket, and closes it. */

/* On a refusal or a failure, which is logged, `reason` is for the client. */
bool vkf_sessions_start(struct vkf_sessions *sessions, const struct vkf_client *client, char reason[VKF_REASON_SIZE]);

/* Passes the connection to the worker of the session that it names. Returns false if there is none. */
bool vkf_sessions_resume(struct vkf_sessions *sessions, const struct vkf_client *client);

/* Each session still counts until the loop has seen its worker end. */
void vkf_sessions_kill(struct vkf_sessions *sessions);
