/* Answers inquiries. An operator learns of all sessions, and anybody else of its own tenant's. For the loop's thread.
 */
#pragma once

#include "server/daemon/monitor/desk.h"
#include "server/daemon/sessions.h"

/* Must stay in place until the loop has ended. */
struct vkf_status_desk {
    struct vkf_desk desk;
    struct vkf_sessions *sessions;
};

void vkf_status_desk_init(struct vkf_status_desk *status, struct vkf_sessions *sessions);
