/* Connections that the daemon holds itself: those that have yet to say where they belong, and those that it has
 * refused. They cost a descriptor each, and take no session's place. For the loop's thread. */
#pragma once

#include "server/daemon/monitor/desk.h"
#include "server/daemon/sessions.h"
#include "server/daemon/tenants.h"

/* Must stay in place until the loop has ended. */
struct vkf_arrivals {
    struct vkf_sessions *sessions;
    const struct vkf_tenants *tenants;
    struct vkf_desk *inquiries;
    struct vkf_list waiting; /* oldest first */
    uint32_t count;
    uv_timer_t expiry;
    uint64_t quiet_until; /* refusals are not worth a warning each */
};

void vkf_arrivals_init(struct vkf_arrivals *arrivals, struct vkf_sessions *sessions, const struct vkf_tenants *tenants,
                       struct vkf_desk *inquiries);

/* Takes a socket that was accepted at an address of that scheme. */
void vkf_arrivals_add(struct vkf_arrivals *arrivals, int socket, enum vkf_scheme scheme);
