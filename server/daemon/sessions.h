/* Starts a worker process for each client and watches it end. For the loop's thread. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>
#include <uv.h>

#include "server/worker/settings.h"

/* The owner sets the first four members and zeroes the rest. */
struct vkf_sessions {
    uv_loop_t *loop;
    const struct vkf_worker_settings *settings;
    uint32_t limit;
    void (*on_last_ended)(struct vkf_sessions *sessions);

    LIST_HEAD(, vkf_session) open;
    uint32_t count;
    uint64_t last_number;
    bool said_full;
};

/* The caller keeps `client_socket`, and closes it. A refusal or a failure is logged. */
void vkf_sessions_start(struct vkf_sessions *sessions, int client_socket);

/* Each session still counts until the loop has seen its worker end. */
void vkf_sessions_kill(struct vkf_sessions *sessions);
