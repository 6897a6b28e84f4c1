/* Semaphores. The mutable members are under the link's state lock. */
#pragma once

#include "client_icd/sync/queue.h"

struct vkf_semaphore {
    struct vkf_object base;
    bool timeline;
    uint64_t value;             /* timeline: what the program may see */
    uint64_t promised;          /* timeline: the highest value that the host or submitted work signals */
    struct vkf_point signaller; /* binary: the last submission that signals it */
    bool acquired;              /* binary: signalled by an acquire, which the server has yet to hear of */
};

VKF_DEFINE_CAST(semaphore, VkSemaphore, SEMAPHORE)

/* The pending submission that first brings the timeline to that value, or a zeroed point. Under the state lock. */
struct vkf_point vkf_timeline_signaller(const struct vkf_semaphore *semaphore, uint64_t value);
