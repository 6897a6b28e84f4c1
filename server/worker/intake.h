/* How the stream's thread waits for the client's next message. */
#pragma once

#include "server/worker/session.h"

/* Returns false once the channel has failed or ended. */
bool vkf_intake_next(struct vkf_session *session, struct vkf_message *message);
