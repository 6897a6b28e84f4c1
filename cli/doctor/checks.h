/* The doctor's checks. Each prints what it finds, and returns false if that stops programs from working. */
#pragma once

#include <limits.h>
#include <stdbool.h>

#include "protocol/transport/address.h"

/* Finds the manifest that programs would use, and checks its driver. */
bool vkf_check_installation(char manifest[PATH_MAX]);

/* Whether there is a driver for this program's architecture beside that manifest. */
bool vkf_check_program(const char *program, const char *manifest);

/* The connection, the token and the versions. */
bool vkf_check_server(const struct vkf_address *address);

/* Opens a session through the loader, which vkf_check_loader() has loaded, and measures it. */
bool vkf_check_session(const struct vkf_address *address, const char *manifest);

void vkf_check_page_tracking(void);
