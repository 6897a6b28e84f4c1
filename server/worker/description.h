/* All that the client answers by itself about a physical device, gathered for the handshake. */
#pragma once

#include "generated/control.pb-c.h"
#include "protocol/codec/arena.h"
#include "server/worker/session.h"

/* Also fills in `device`, whose handle is set. The description lies in the arena; NULL when out of memory. */
Vkf__Device *vkf_describe_device(struct vkf_session *session, struct vkf_worker_physical_device *device,
                                 struct vkf_arena *arena);
