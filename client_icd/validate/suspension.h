/* What a run of commands does to suspended render pass instances. A zeroed one is an empty run.
 *
 * Runs are joined in the same way at every level: commands into a command buffer, secondaries into a primary, and
 * primaries into a batch. */
#pragma once

#include "vkferry/vulkan.h"

enum vkf_intrusion {
    VKF_INTRUDING_WORK = 1 << 0, /* an action or synchronisation command outside a render pass instance */
    VKF_INTRUDING_PASS = 1 << 1, /* a render pass instance that resumes nothing */
};

struct vkf_suspension {
    uint32_t resumes;  /* instances that something before the run must have suspended */
    uint32_t suspends; /* instances that something after the run must resume */
    /* Of enum vkf_intrusion. */
    uint8_t before;  /* ahead of the first of `resumes`, or anywhere if there is none */
    uint8_t since;   /* after one of `suspends` */
    uint8_t between; /* between a suspension and its resumption, both in the run */
};

static inline void vkf_suspension_append(struct vkf_suspension *run, struct vkf_suspension next)
{
    uint32_t resumed = VKF_MIN(run->suspends, next.resumes);

    if (run->suspends)
        run->since |= next.before;
    else if (!run->resumes)
        run->before |= next.before;
    if (resumed) {
        run->between |= run->since;
        run->since = 0;
    }
    run->resumes += next.resumes - resumed;
    run->suspends = run->suspends - resumed + next.suspends;
    run->since |= next.since;
    run->between |= next.between;
}
