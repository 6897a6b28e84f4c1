/* The daemon's figures in Prometheus's text format. No name that a client has supplied is among them. */
#pragma once

#include <stdio.h>

#include "server/daemon/monitor/health.h"
#include "server/daemon/sessions.h"

/* Returns false when out of memory. */
bool vkf_metrics_write(FILE *out, struct vkf_sessions *sessions, const struct vkf_health *health);
