/* Opens a session. */
#pragma once

#include "client_icd/core/instance.h"
#include "client_icd/link/link.h"

/* Gives the instance its link and its devices, or logs one line that says why it gets none. */
void vkf_handshake(struct vkf_instance *instance, const char *address, const VkApplicationInfo *application);
