/* Asks a daemon for its status. */
#pragma once

#include "generated/status.pb-c.h"
#include "protocol/transport/address.h"

struct vkf_inquiry_failure {
    bool of_token;
    char cause[3 * VKF_CAUSE_SIZE]; /* with the address, and what to do */
};

/* For vkf__status__free_unpacked(), or NULL. It takes a bounded time. tls:// uses VKFERRY_TOKEN_FILE. */
Vkf__Status *vkf_inquire(const struct vkf_address *address, struct vkf_inquiry_failure *failure);
