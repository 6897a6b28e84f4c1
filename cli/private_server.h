/* A vkferryd for the length of one command.
 *
 * A keeper process, outside the caller's process group, owns the daemon and its folder. It removes both when its
 * lifeline to the caller closes, so nothing is left even when the caller is killed. */
#pragma once

#include <sys/types.h>

#include "protocol/transport/address.h"

struct vkf_private_server {
    struct vkf_address address;
    pid_t keeper;
    int lifeline;
};

/* Returns once the daemon listens. A failure is logged and needs no stop. The caller has no other threads. */
bool vkf_private_server_start(struct vkf_private_server *server);

/* Returns once the processes and the folder are gone. */
void vkf_private_server_stop(struct vkf_private_server *server);
