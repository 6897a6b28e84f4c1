/* The daemon's life, from listening to shutting down. */
#pragma once

#include "server/daemon/options.h"

/* Serves until a signal says to stop, and returns the exit status. Once a process. */
int vkf_daemon_run(const struct vkf_options *options);
