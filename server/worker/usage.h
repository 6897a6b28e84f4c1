/* The limits on what no one call can be charged with, since the driver takes much of it: memory and threads. */
#pragma once

#include "server/worker/session.h"

/* Both put the memory into the tally. The second also fails the session if it is past a limit. For one thread. */
void vkf_usage_note(struct vkf_session *session, int file);
void vkf_usage_check(struct vkf_session *session, int file);

/* The file for that, or -1. It is opened at the start, since the session may use up the descriptors. */
int vkf_usage_open(void);
