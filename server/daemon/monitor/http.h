/* Serves /metrics and /healthz, one request on each connection. For the loop's thread. */
#pragma once

#include "server/daemon/monitor/desk.h"
#include "server/daemon/monitor/health.h"
#include "server/daemon/sessions.h"

/* Must stay in place until the loop has ended. Its owner calls vkf_desk_retry() at each of the health's verdicts. */
struct vkf_http_desk {
    struct vkf_desk desk;
    struct vkf_sessions *sessions;
    struct vkf_health *health;
};

void vkf_http_desk_init(struct vkf_http_desk *http, struct vkf_sessions *sessions, struct vkf_health *health);
