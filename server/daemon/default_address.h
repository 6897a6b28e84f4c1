/* Where the daemon listens when it is not told. */
#pragma once

#include "protocol/transport/address.h"

/* Names a socket in a folder that no other user can write to, making the folder if needed. Logs a failure. */
bool vkf_default_address(struct vkf_address *address);
