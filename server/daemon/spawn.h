/* Starts a worker process. For the loop's thread. */
#pragma once

#include <uv.h>

#include "server/worker/settings.h"

struct vkf_spawn {
    const char *session; /* its number, or VKF_SURVEY */
    const struct vkf_worker_settings *settings;
    int client, tally; /* the caller keeps them; either may be -1 */
    int control[2];    /* a pair of packet sockets: the caller's, and the worker's, which is closed here */
    uv_exit_cb on_exit;
};

/* Returns 0 or a libuv error. Either way, `process` needs uv_close(). */
int vkf_spawn_worker(uv_loop_t *loop, uv_process_t *process, const struct vkf_spawn *spawn);
