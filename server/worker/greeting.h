/* The server's half of the handshake. The driver is loaded only once the client's hello is accepted. */
#pragma once

#include "server/worker/session.h"

/* Opens the session's instance and describes its devices, or fails the session or its channel. */
void vkf_greet(struct vkf_session *session);
