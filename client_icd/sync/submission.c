#include "client_icd/sync/submission.h"

#include <stdlib.h>

#include "client_icd/commands/submitting.h"
#include "client_icd/link/link.h"
#include "client_icd/memory/allocation.h"
#include "client_icd/objects/descriptor_set.h"
#include "client_icd/objects/query.h"
#include "client_icd/sync/fence.h"
#include "generated/remote.h"

struct vkf_submission *vkf_submission_create(struct vkf_queue *queue)
{
    struct vkf_submission *submission = calloc(1, sizeof *submission);

    if (submission)
        submission->point.queue = queue;
    return submission;
}

void vkf_submission_destroy(struct vkf_submission *submission)
{
    vkf_array_for_each (struct vkf_semaphore_use, use, &submission->waits)
        vkf_object_unref(&use->semaphore->base);
    vkf_array_for_each (struct vkf_semaphore_use, use, &submission->signals)
        vkf_object_unref(&use->semaphore->base);
    vkf_array_finish(&submission->waits);
    vkf_array_finish(&submission->signals);
    vkf_array_finish(&submission->commands);
    vkf_array_finish(&submission->events);
    vkf_reach_finish(&submission->reach);
    free(submission);
}

static void add_use(struct vkf_submission *submission, struct vkf_array *uses, VkSemaphore handle, uint64_t value)
{
    struct vkf_semaphore_use use = {.semaphore = vkf_semaphore_from(handle), .value = value};

    if (!use.semaphore)
        return;
    if (vkf_array_push(uses, &use))
        vkf_object_ref(&use.semaphore->base);
    else
        submission->failed = true;
}

void vkf_submission_add_wait(struct vkf_submission *submission, VkSemaphore handle, uint64_t value)
{
    add_use(submission, &submission->waits, handle, value);
}

void vkf_submission_add_signal(struct vkf_submission *submission, VkSemaphore handle, uint64_t value)
{
    add_use(submission, &submission->signals, handle, value);
}

void vkf_submission_add_commands(struct vkf_submission *submission, VkCommandBuffer handle)
{
    submission->failed |= !vkf_array_push(&submission->commands, &handle);
}

static void find_reach(struct vkf_submission *submission)
{
    struct vkf_device *device = submission->point.queue->base.device;
    bool follows_addresses = false;

    vkf_array_for_each (const VkCommandBuffer, handle, &submission->commands) {
        const struct vkf_footprint *footprint = vkf_command_buffer_footprint(*handle);
        vkf_reach_include(&submission->reach, &footprint->reach);
        vkf_array_for_each (const uint64_t, set, &footprint->sets)
            vkf_descriptor_set_reach(*set, &submission->reach);
        submission->failed |=
            !vkf_array_append(&submission->events, footprint->events.items, footprint->events.count, sizeof(uint64_t));
        follows_addresses |=
            footprint->follows_addresses || (footprint->runs_shaders && device->exposures.shaders_use_addresses);
    }
    if (submission->commands.count)
        vkf_exposures_reach(device, follows_addresses, &submission->reach);
    vkf_reach_merge(&submission->reach);
    vkf_array_sort_unique(&submission->events);
    submission->failed |= submission->reach.failed;
}

/* An acquire has no queue to signal on, so its semaphore is signalled on the first that waits for it. */
static void signal_acquired(const struct vkf_submission *submission)
{
    struct vkf_queue *queue = submission->point.queue;

    vkf_array_for_each (const struct vkf_semaphore_use, wait, &submission->waits) {
        if (wait->acquired)
            vkf_send_SignalAcquired((VkQueue)queue, (VkSemaphore)vkf_id(&wait->semaphore->base));
    }
}

static void note_semaphores(struct vkf_submission *submission)
{
    vkf_array_for_each (struct vkf_semaphore_use, wait, &submission->waits) {
        wait->signaller = wait->semaphore->signaller;
        wait->acquired = wait->semaphore->acquired;
        wait->semaphore->acquired = false;
        submission->gated |= wait->semaphore->timeline && wait->value > wait->semaphore->promised;
    }
    vkf_array_for_each (const struct vkf_semaphore_use, signal, &submission->signals) {
        if (signal->semaphore->timeline)
            signal->semaphore->promised = VKF_MAX(signal->semaphore->promised, signal->value);
        else
            signal->semaphore->signaller = submission->point;
    }
}

static void enqueue(struct vkf_submission *submission, VkFence fence)
{
    struct vkf_queue *queue = submission->point.queue;

    pthread_mutex_lock(&queue->base.link->state_lock);
    submission->point.serial = ++queue->submitted;
    submission->gated = submission->events.count;
    note_semaphores(submission);
    queue->base.device->gated_count += submission->gated;
    vkf_array_for_each (const VkCommandBuffer, handle, &submission->commands) {
        vkf_command_buffer_submitted(*handle, submission->point);
        vkf_query_submitted(vkf_command_buffer_footprint(*handle), submission->point);
    }
    vkf_fence_arm(fence, submission->point);
    vkf_list_append(&queue->pending, &submission->node);
    pthread_mutex_unlock(&queue->base.link->state_lock);
}

VkResult vkf_submission_announce(struct vkf_submission *submission, VkFence fence)
{
    struct vkf_queue *queue = submission->point.queue;
    struct vkf_link *link = queue->base.link;

    find_reach(submission);
    if (submission->failed || link->lost) {
        vkf_submission_destroy(submission);
        return link->lost ? VK_ERROR_DEVICE_LOST : VK_ERROR_OUT_OF_HOST_MEMORY;
    }

    /* Pending before the upload: another thread that writes and then signals must find it, or come ahead of this scan.
     * And its signals may be what releases other work. */
    enqueue(submission, fence);
    signal_acquired(submission);
    vkf_memory_upload(link, &submission->reach);
    if (submission->signals.count || submission->events.count)
        vkf_upload_for_gated_work(queue->base.device);

    const struct vkf_array *written = &submission->reach.written;
    VkResult result =
        vkf_send_AnnounceSubmission((VkQueue)queue, submission->point.serial, (uint32_t)written->count, written->items,
                                    (uint32_t)submission->events.count, submission->events.items);
    pthread_mutex_lock(&link->state_lock);
    queue->announced = queue->submitted;
    pthread_mutex_unlock(&link->state_lock);
    return result;
}

static const struct vkf_semaphore_use *first_unmet_wait(const struct vkf_submission *submission)
{
    vkf_array_for_each (const struct vkf_semaphore_use, wait, &submission->waits) {
        if (wait->semaphore->timeline ? wait->semaphore->value < wait->value : !vkf_point_has_passed(wait->signaller))
            return wait;
    }
    return NULL;
}

bool vkf_submission_is_released(const struct vkf_submission *submission)
{
    return !first_unmet_wait(submission);
}

struct vkf_point vkf_submission_awaits(const struct vkf_submission *submission)
{
    const struct vkf_semaphore_use *wait = first_unmet_wait(submission);

    if (!wait)
        return (struct vkf_point){0};
    return wait->semaphore->timeline ? vkf_timeline_signaller(wait->semaphore, wait->value) : wait->signaller;
}

bool vkf_has_gated_work(struct vkf_device *device)
{
    return device->gated_count;
}

void vkf_upload_for_gated_work(struct vkf_device *device)
{
    if (!vkf_has_gated_work(device))
        return;

    /* Any pending submission may be stuck behind a gated one. */
    struct vkf_link *link = device->base.link;
    struct vkf_reach reach = {0};
    pthread_mutex_lock(&link->state_lock);
    for (uint32_t i = 0; i < device->queue_count; i++) {
        vkf_list_for_each (node, &device->queues[i]->pending)
            vkf_reach_include(&reach, &VKF_CONTAINER_OF(node, struct vkf_submission, node)->reach);
    }
    pthread_mutex_unlock(&link->state_lock);

    vkf_reach_merge(&reach);
    vkf_memory_upload(link, &reach);
    vkf_reach_finish(&reach);
}
