/* The client's record of batches that complete together. A program's thread builds it, and hands it to its queue, which
 * destroys it on retirement. From then on it is under the link's state lock. */
#pragma once

#include "client_icd/memory/reach.h"
#include "client_icd/sync/semaphore.h"

struct vkf_semaphore_use {
    struct vkf_semaphore *semaphore; /* referenced */
    uint64_t value;
    struct vkf_point signaller; /* of a binary semaphore that is waited for */
    bool acquired;              /* or it was signalled by an acquire */
};

struct vkf_submission {
    struct vkf_list node;
    struct vkf_point point;
    struct vkf_array waits, signals; /* of struct vkf_semaphore_use */
    struct vkf_array commands;       /* of VkCommandBuffer */
    struct vkf_array events;         /* ids */
    struct vkf_reach reach;
    bool gated;  /* it may wait for something that the host has yet to do */
    bool failed; /* out of memory */
};

struct vkf_submission *vkf_submission_create(struct vkf_queue *queue);
void vkf_submission_destroy(struct vkf_submission *submission);

void vkf_submission_add_wait(struct vkf_submission *submission, VkSemaphore handle, uint64_t value);
void vkf_submission_add_signal(struct vkf_submission *submission, VkSemaphore handle, uint64_t value);
void vkf_submission_add_commands(struct vkf_submission *submission, VkCommandBuffer handle);

/* Takes the submission, arms the fence, and queues all that must go ahead of it: host writes and its announcement.
 * On success the caller sends the vkQueue* call itself next. */
VkResult vkf_submission_announce(struct vkf_submission *submission, VkFence fence);

/* Whether all that it waits for has been signalled, as far as the program can know. */
bool vkf_submission_is_released(const struct vkf_submission *submission);

/* A pending submission that it waits for, or a zeroed point. */
struct vkf_point vkf_submission_awaits(const struct vkf_submission *submission);

/* Work that waits for the host sees what the host writes after submitting it. Any thread may call these two. */
bool vkf_has_gated_work(struct vkf_device *device);
void vkf_upload_for_gated_work(struct vkf_device *device);
