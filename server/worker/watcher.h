/* The thread that looks after a session from outside the driver: its limits, its figures and its end. */
#pragma once

#include "server/worker/session.h"

enum vkf_pace {
    VKF_PACE_CALLED, /* a message has come since the last look */
    VKF_PACE_QUIET,
    VKF_PACE_DOZING,
};

/* Must last as long as the process. */
struct vkf_watcher {
    struct vkf_session *session;
    _Atomic(enum vkf_pace) pace;
    int bell; /* an eventfd that ends a doze */
};

/* On a failure, errno says why. */
bool vkf_watcher_start(struct vkf_watcher *watcher, struct vkf_session *session);

/* For the stream's thread, ahead of each message. */
void vkf_watcher_rouse(struct vkf_watcher *watcher);
