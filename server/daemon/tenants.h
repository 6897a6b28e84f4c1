/* Finds out who a client is. For the loop's thread. */
#pragma once

#include "server/worker/settings.h"

/* What the kernel knows of a socket's peer. */
struct vkf_tenant vkf_tenant_of_socket(int socket);
