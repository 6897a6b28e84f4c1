/* Accepts connections on every listening socket. For the loop's thread. */
#pragma once

#include <uv.h>

#include "server/daemon/arrivals.h"
#include "server/daemon/listen.h"
#include "server/daemon/monitor/desk.h"

struct vkf_listener {
    uv_poll_t poll;
    struct vkf_listen_socket socket; /* its descriptor is -1 once closed */
};

/* Must stay in place until the loop has ended. */
struct vkf_listeners {
    struct vkf_arrivals *arrivals;
    struct vkf_desk *http;
    uv_timer_t pause;
    bool starved; /* accept() has failed for want of resources, and has not succeeded since */
    size_t count;
    struct vkf_listener items[(VKF_MAX_LISTEN_ADDRESSES + 1) * VKF_MAX_SOCKETS_PER_HOST + VKF_MAX_PASSED_SOCKETS];
};

/* Each connection goes to `arrivals` or `http`. A failure is logged; vkf_listeners_finish() is needed either way. */
bool vkf_listeners_init(struct vkf_listeners *listeners, uv_loop_t *loop, const struct vkf_options *options,
                        struct vkf_arrivals *arrivals, struct vkf_desk *http);

/* Until then, connections wait in the backlog. */
void vkf_listeners_start(struct vkf_listeners *listeners);

/* Closes the sockets that neither open sessions nor monitoring could need again. */
void vkf_listeners_drain(struct vkf_listeners *listeners);

/* Closes the sockets and removes their files. */
void vkf_listeners_finish(struct vkf_listeners *listeners);
