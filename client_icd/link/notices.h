/* Hands each message from the worker to the part that it concerns. For the receiving thread. */
#pragma once

#include "client_icd/link/link.h"

/* Loses the link if the message is malformed. */
void vkf_notice_handle(struct vkf_link *link, const struct vkf_message *message);
