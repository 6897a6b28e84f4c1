/* Accepts connections on every listening socket. For the loop's thread. */
#pragma once

#include <uv.h>

#include "server/daemon/listen.h"
#include "server/daemon/options.h"
#include "server/daemon/sessions.h"

struct vkf_listener {
    uv_poll_t poll;
    struct vkf_listen_socket socket;
};

/* Must stay in place until the loop has ended. */
struct vkf_listeners {
    struct vkf_sessions *sessions;
    uv_timer_t pause;
    bool starved; /* accept() has failed for want of resources, and has not succeeded since */
    size_t count;
    struct vkf_listener items[VKF_MAX_LISTEN_ADDRESSES * VKF_MAX_SOCKETS_PER_HOST];
};

/* Each connection goes to `sessions`. A failure is logged; vkf_listeners_finish() is needed either way. */
bool vkf_listeners_init(struct vkf_listeners *listeners, uv_loop_t *loop, const struct vkf_options *options,
                        struct vkf_sessions *sessions);

/* Closes the sockets and removes their files. */
void vkf_listeners_finish(struct vkf_listeners *listeners);
