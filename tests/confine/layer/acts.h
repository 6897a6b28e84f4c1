/* What the layer tries when a worker loads it. The test names things of its own making in VKF_ACTS, one act a line as
 * "VERB OBJECT", and reads "act VERB OBJECT: done" or "... refused" in the server's log. */
#pragma once

const char *vkf_acts_prefix(void);

/* A thread's body. */
void *vkf_acts_perform(void *list);
