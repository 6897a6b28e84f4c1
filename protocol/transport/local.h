/* Where a daemon on this machine listens when nobody has named an address. Any thread may call. */
#pragma once

#include <limits.h>

#include "protocol/transport/address.h"

#define VKF_SOCKET_NAME "vkferry.sock"

/* That of the system's service, and of a container that has it mounted. */
#define VKF_SYSTEM_FOLDER "/run/vkferry"
#define VKF_SYSTEM_SOCKET VKF_SYSTEM_FOLDER "/" VKF_SOCKET_NAME

/* The folder of this user's default socket, which need not exist. */
void vkf_local_folder(char folder[PATH_MAX]);

/* Whether the folder is this user's, and nobody else can put anything there. */
bool vkf_is_private_folder(const char *folder);

/* Returns false if the path is too long for a socket. */
bool vkf_local_address(struct vkf_address *address, const char *folder);
