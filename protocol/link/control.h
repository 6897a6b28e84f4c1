/* Control messages on a channel, and the protocol versions that this build speaks. */
#pragma once

#include "generated/control.pb-c.h"
#include "protocol/link/channel.h"

enum { VKF_OLDEST_VERSION = 1, VKF_NEWEST_VERSION = 1 };

/* How long each end waits for the other's first message. The server's includes loading its driver. */
enum { VKF_HELLO_SECONDS = 10, VKF_WELCOME_SECONDS = 20 };

/* Sends at once. */
bool vkf_control_send(struct vkf_channel *channel, const Vkf__Control *control);

/* For vkf__control__free_unpacked(). NULL if the message is no control message or is malformed. */
Vkf__Control *vkf_control_unpack(const struct vkf_message *message);
