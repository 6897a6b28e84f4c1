/* Where the connections of a TCP or TLS session prove themselves. A process has one door. */
#pragma once

#include "protocol/link/channel.h"
#include "server/worker/settings.h"

/* Takes the sockets, and waits until a client has proved itself and the daemon has admitted it. Starts no thread.
 * Returns false if the session is not to be. `settings` must last. */
bool vkf_door_admit(const struct vkf_worker_settings *settings, int client_socket, int control);

/* Gives a new channel that connection, and from a thread of its own each later one. A failure is the channel's. */
bool vkf_door_open(struct vkf_channel *channel);
