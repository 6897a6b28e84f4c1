/* Which server a command is about. */
#pragma once

#include "protocol/transport/address.h"

/* `option` if it is not NULL, or else VKFERRY_SERVER unless that is blank, or else NULL. */
const char *vkf_server_named(const char *option);

/* The named server, or else a daemon at this user's or the system's default socket. On failure, `cause` says why and
 * what to do. */
bool vkf_server_find(struct vkf_address *address, const char *option, char *cause, size_t cause_size);
