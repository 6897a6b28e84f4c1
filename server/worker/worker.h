/* The process that serves one session. The daemon starts it by executing itself anew. */
#pragma once

#include "server/worker/settings.h"
#include "server/worker/tally.h"

/* Serves the client on the connected socket until it leaves, and returns the process's exit status. Takes the socket,
 * which is -1 for a client that the door has admitted. Threads that are stuck in the driver may outlive the call, so
 * the caller ends the process with _exit(). Unless `refusal` is NULL, the client is only told that. */
int vkf_worker_run(int client_socket, const struct vkf_worker_settings *settings, struct vkf_tally *tally,
                   const char *refusal);
