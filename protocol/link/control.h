/* Control messages on a channel, and the protocol versions that this build speaks. */
#pragma once

#include "generated/control.pb-c.h"
#include "protocol/link/channel.h"

enum { VKF_OLDEST_VERSION = 1, VKF_NEWEST_VERSION = 1 };

/* How long a client waits for the server's first message, which includes loading its driver. */
enum { VKF_WELCOME_SECONDS = 20 };

/* Both send at once. */
bool vkf_control_send(struct vkf_channel *channel, const Vkf__Control *control);
bool vkf_control_send_failure(struct vkf_channel *channel, const char *reason);

/* For vkf__control__free_unpacked(). NULL if the message is no control message or is malformed. */
Vkf__Control *vkf_control_unpack(const struct vkf_message *message);
