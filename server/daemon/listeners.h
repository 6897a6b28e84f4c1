/* Accepts connections on every listening socket. For the loop's thread. */
#pragma once

#include <uv.h>

#include "server/daemon/arrivals.h"
#include "server/daemon/listen.h"
#include "server/daemon/options.h"

struct vkf_listener {
    uv_poll_t poll;
    struct vkf_listen_socket socket; /* its descriptor is -1 once closed */
};

/* Must stay in place until the loop has ended. */
struct vkf_listeners {
    struct vkf_arrivals *arrivals;
    uv_timer_t pause;
    bool starved; /* accept() has failed for want of resources, and has not succeeded since */
    size_t count;
    struct vkf_listener items[VKF_MAX_LISTEN_ADDRESSES * VKF_MAX_SOCKETS_PER_HOST];
};

/* Each connection goes to `arrivals`. A failure is logged; vkf_listeners_finish() is needed either way. */
bool vkf_listeners_init(struct vkf_listeners *listeners, uv_loop_t *loop, const struct vkf_options *options,
                        struct vkf_arrivals *arrivals);

/* Closes the sockets that no open session could need again. */
void vkf_listeners_drain(struct vkf_listeners *listeners);

/* Closes the sockets and removes their files. */
void vkf_listeners_finish(struct vkf_listeners *listeners);
