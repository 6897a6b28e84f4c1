/* The rules for the command buffers of one vkQueueSubmit or vkQueueSubmit2. Lives on the calling thread's stack. */
#pragma once

#include "client_icd/validate/recording.h"

/* The two calls have the same rules under different names. */
struct vkf_submit_rules {
    const char *function;
    const char *array, *handle, *level, *family;
    const char *executable, *pending, *secondary_executable, *secondary_pending;
    const char *unresumed, *unsuspended, *work_between, *pass_between;
};

extern const struct vkf_submit_rules vkf_submit_rules, vkf_submit2_rules;

/* vkf_check_allows(&submit->check) gives the verdict. */
struct vkf_submit_check {
    struct vkf_check check;
    const struct vkf_submit_rules *rules;
    uint32_t family;
    uint64_t stamp; /* from vkf_new_stamp() */
    struct vkf_suspension batch;
};

/* `recording` is NULL for a handle that is no command buffer of the queue's device. */
void vkf_check_submitted(struct vkf_submit_check *submit, struct vkf_recording *recording);

/* After the last command buffer of each batch. */
void vkf_check_batch_end(struct vkf_submit_check *submit);
