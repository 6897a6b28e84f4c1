/* Waiting for the device without waiting for the link.
 *
 * A program cannot tell whether work has finished if that work writes no mapped memory, changes no event and waits for
 * nothing that is still to come. On a slow link such a wait is put into the stream, where the worker honours it before
 * it does anything later, and the program goes on at once. */
#pragma once

#include "client_icd/sync/queue.h"

/* Both functions are called under the link's state lock. */
struct vkf_goal {
    bool (*ready)(void *context);
    /* While not ready: a point whose passing would help, or a zeroed one. */
    struct vkf_point (*awaited)(void *context);
    void *context;
    bool uncounted; /* blocking is no round trip */
};

/* Returns as vkf_link_wait() does. */
VkResult vkf_wait_running_ahead(struct vkf_link *link, const struct vkf_goal *goal, uint64_t timeout);
