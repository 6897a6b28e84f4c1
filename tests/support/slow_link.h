/* The variant's server behind bench/relay. */
#pragma once

#include "tests/support/rig.h"

struct vkf_slow_link {
    struct vkf_rig_process relay;
    struct vkf_rig_server server; /* to open devices on, and for nothing else */
};

void vkf_slow_link_start(struct vkf_slow_link *link, const char *rtt_ms, const char *mbit);
void vkf_slow_link_stop(struct vkf_slow_link *link);
