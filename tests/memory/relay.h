/* Stands between a client and a unix server for one session, as a proxy does, and is late with all that goes up. It
 * passes on no descriptor but the file for shared memory, so that messages have to go through it too. */
#pragma once

#include <pthread.h>

#include "tests/support/rig.h"

enum vkf_relay_manner {
    VKF_RELAY_PASSES_THE_FILE,
    VKF_RELAY_DROPS_DESCRIPTORS,
    VKF_RELAY_SWAPS_IN_AN_UNSEALED_FILE,
};

struct vkf_relay {
    struct vkf_rig_server server; /* for vkf_rig_open_remote() */
    enum vkf_relay_manner manner;
    unsigned delay_ms;
    int listener, far;
    pthread_t thread;
};

/* In front of the variant's server. */
void vkf_relay_start(struct vkf_relay *relay, enum vkf_relay_manner manner, unsigned delay_ms);

/* Once the device is closed. */
void vkf_relay_stop(struct vkf_relay *relay);
