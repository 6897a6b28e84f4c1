/* The stream's side of a queue: submitting. */
#include "server/worker/queue.h"

#include <stdlib.h>

#include "generated/serve.h"
#include "protocol/support/system.h"
#include "server/worker/event.h"
#include "server/worker/memory.h"

void vkf_serve_GetDeviceQueue2(struct vkf_call *call, struct vkf_args_GetDeviceQueue2 *args)
{
    const VkDeviceQueueInfo2 *info = args->pQueueInfo;

    if (info->flags)
        call->vk->GetDeviceQueue2(args->device, info, args->pQueue);
    else
        call->vk->GetDeviceQueue(args->device, info->queueFamilyIndex, info->queueIndex, args->pQueue);

    struct vkf_worker_queue *queue = *args->pQueue ? calloc(1, sizeof *queue) : NULL;
    if (!queue) {
        vkf_reader_fail(&call->reader, "there is no such queue, or no memory for it");
        return;
    }
    struct vkf_entry *entry = vkf_call_new_entry(call, 0);
    entry->state = queue;
    entry->dies_with_parent = true;
    queue->device = entry->device;
    queue->id = entry->id;
    queue->handle = *args->pQueue;
    queue->family = info->queueFamilyIndex;
    queue->spin = VKF_SPIN_INIT;
    pthread_mutex_init(&queue->lock, NULL);
    pthread_cond_init(&queue->has_work, NULL);
    vkf_cond_init(&queue->has_finished);
    vkf_list_init(&queue->submitted);
    vkf_list_init(&queue->spare);
    vkf_list_append(&queue->device->queues, &queue->node);
}

void vkf_ticket_clear(struct vkf_ticket *ticket, struct vkf_table *table)
{
    vkf_array_for_each (struct vkf_written_span, span, &ticket->writes)
        vkf_table_unpin(table, span->memory);
    vkf_array_for_each (struct vkf_event_watch, watch, &ticket->events)
        vkf_table_unpin(table, watch->event);
    vkf_array_for_each (struct vkf_kept, kept, &ticket->kept)
        vkf_table_unpin(table, kept->entry);
    ticket->writes.count = ticket->events.count = ticket->kept.count = 0;
}

void vkf_release_semaphores(struct vkf_array *semaphores, struct vkf_table *table)
{
    vkf_array_for_each (struct vkf_entry *, entry, semaphores)
        vkf_table_unpin(table, *entry);
    semaphores->count = 0;
}

static void release_lingering(struct vkf_worker_queue *queue)
{
    if (queue->lingering.count && vkf_list_is_empty(&queue->submitted))
        queue->device->vk.QueueWaitIdle(queue->handle);
    vkf_release_semaphores(&queue->lingering, &queue->device->session->table);
    vkf_array_finish(&queue->lingering);
}

static void destroy_tickets(struct vkf_worker_device *device, struct vkf_list *tickets)
{
    vkf_list_for_each (node, tickets) {
        struct vkf_ticket *ticket = VKF_CONTAINER_OF(node, struct vkf_ticket, node);
        vkf_ticket_clear(ticket, &device->session->table);
        vkf_release_semaphores(&ticket->semaphores, &device->session->table);
        device->vk.DestroyFence(device->handle, ticket->fence, NULL);
        vkf_array_finish(&ticket->writes);
        vkf_array_finish(&ticket->events);
        vkf_array_finish(&ticket->kept);
        vkf_array_finish(&ticket->semaphores);
        free(ticket);
    }
}

void vkf_queues_stop(struct vkf_worker_device *device)
{
    vkf_list_for_each (node, &device->queues) {
        struct vkf_worker_queue *queue = VKF_CONTAINER_OF(node, struct vkf_worker_queue, node);
        pthread_mutex_lock(&queue->lock);
        queue->stopping = true;
        pthread_cond_signal(&queue->has_work);
        pthread_mutex_unlock(&queue->lock);
        if (queue->has_thread)
            pthread_join(queue->thread, NULL);
    }
    /* Only now, since each thread looks at the other queues. */
    vkf_list_for_each (node, &device->queues) {
        struct vkf_worker_queue *queue = VKF_CONTAINER_OF(node, struct vkf_worker_queue, node);
        release_lingering(queue);
        if (queue->announced)
            vkf_list_append(&queue->spare, &queue->announced->node);
        destroy_tickets(device, &queue->submitted);
        destroy_tickets(device, &queue->spare);
        pthread_cond_destroy(&queue->has_work);
        pthread_cond_destroy(&queue->has_finished);
        pthread_mutex_destroy(&queue->lock);
        free(queue);
    }
    vkf_list_init(&device->queues);
}

static struct vkf_ticket *take_ticket(struct vkf_worker_queue *queue)
{
    struct vkf_ticket *ticket = NULL;

    pthread_mutex_lock(&queue->lock);
    if (!vkf_list_is_empty(&queue->spare)) {
        ticket = VKF_CONTAINER_OF(queue->spare.next, struct vkf_ticket, node);
        vkf_list_remove(&ticket->node);
    }
    pthread_mutex_unlock(&queue->lock);
    if (ticket)
        return ticket;

    const VkFenceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    ticket = calloc(1, sizeof *ticket);
    if (ticket && queue->device->vk.CreateFence(queue->device->handle, &info, NULL, &ticket->fence) == VK_SUCCESS)
        return ticket;
    free(ticket);
    return NULL;
}

/* The client's lists err on the side of too much, and may name what has been destroyed since. */
static bool fill_ticket(struct vkf_ticket *ticket, struct vkf_call *call,
                        const struct vkf_args_AnnounceSubmission *args)
{
    ticket->serial = args->serial;
    for (uint32_t i = 0; i < args->writeCount; i++) {
        const VkfSpan *span = &args->pWrites[i];
        struct vkf_written_span written = {vkf_call_find(call, span->memory, VK_OBJECT_TYPE_DEVICE_MEMORY),
                                           span->offset, span->size};
        if (!written.memory)
            continue;
        if (!vkf_array_push(&ticket->writes, &written))
            return false;
        vkf_table_pin(&call->session->table, written.memory);
    }
    for (uint32_t i = 0; i < args->eventCount; i++) {
        struct vkf_entry *event = vkf_call_find(call, args->pEvents[i], VK_OBJECT_TYPE_EVENT);
        struct vkf_event_watch watch;
        if (!event)
            continue;
        if (!vkf_event_watch_init(&watch, event) || !vkf_array_push(&ticket->events, &watch))
            return false;
        vkf_table_pin(&call->session->table, event);
    }
    return true;
}

void vkf_serve_AnnounceSubmission(struct vkf_call *call, struct vkf_args_AnnounceSubmission *args)
{
    struct vkf_worker_queue *queue = call->target->state;

    if (queue->announced) {
        vkf_reader_fail(&call->reader, "the last one that was announced never came");
        return;
    }
    if (!queue->has_thread)
        queue->has_thread = vkf_thread_start(&queue->thread, "vkferryd-queue", vkf_queue_report_completions, queue);
    queue->announced = take_ticket(queue);
    if (!queue->has_thread || !queue->announced || !fill_ticket(queue->announced, call, args))
        vkf_reader_fail(&call->reader, "the server is out of memory");
}

/* Should the device be lost instead, the session's watcher ends the process. */
void vkf_serve_AwaitSubmission(struct vkf_call *call, struct vkf_args_AwaitSubmission *args)
{
    struct vkf_worker_queue *queue = call->target->state;

    pthread_mutex_lock(&queue->lock);
    while (!vkf_list_is_empty(&queue->submitted) &&
           VKF_CONTAINER_OF(queue->submitted.next, struct vkf_ticket, node)->serial <= args->serial)
        pthread_cond_wait(&queue->has_finished, &queue->lock);
    pthread_mutex_unlock(&queue->lock);
}

static VkFence announced_fence(struct vkf_call *call, bool has_function)
{
    const struct vkf_worker_queue *queue = call->target->state;

    if (!queue->announced)
        vkf_reader_fail(&call->reader, "it was not announced");
    return vkf_call_can_run(call, has_function) && queue->announced ? queue->announced->fence : VK_NULL_HANDLE;
}

static void pin_semaphores(struct vkf_call *call, struct vkf_ticket *ticket)
{
    vkf_array_for_each (struct vkf_entry *, entry, &call->named) {
        if ((*entry)->type == VK_OBJECT_TYPE_SEMAPHORE && vkf_array_push(&ticket->semaphores, entry))
            vkf_table_pin(&call->session->table, *entry);
    }
}

/* Reporting holds up the stream, so it must be as quick as the work. */
static bool is_worth_watching(const struct vkf_worker_queue *queue)
{
    uint64_t written = 0;

    vkf_array_for_each (const struct vkf_written_span, span, &queue->announced->writes)
        written += VKF_MIN(span->size, (uint64_t)UINT32_MAX);
    return vkf_list_is_empty(&queue->submitted) && vkf_spin_pays(&queue->spin) && written <= VKF_MIB(1);
}

static VkResult hand_over(struct vkf_call *call, VkResult result)
{
    struct vkf_worker_queue *queue = call->target->state;
    if (result != VK_SUCCESS)
        return result;

    pin_semaphores(call, queue->announced);
    queue->announced->submitted_at = vkf_now();
    pthread_mutex_lock(&queue->lock);
    const bool watched = queue->watched = is_worth_watching(queue);
    vkf_list_append(&queue->submitted, &queue->announced->node);
    pthread_mutex_unlock(&queue->lock);
    if (watched)
        call->session->watched = queue;
    else
        pthread_cond_signal(&queue->has_work);
    queue->announced = NULL;
    return VK_SUCCESS;
}

bool vkf_queue_keep(struct vkf_call *call, struct vkf_kept kept)
{
    const struct vkf_worker_queue *queue = call->target->state;

    if (!announced_fence(call, true) || !vkf_array_push(&queue->announced->kept, &kept))
        return false;
    vkf_table_pin(&call->session->table, kept.entry);
    return true;
}

VkResult vkf_queue_submit_own(struct vkf_call *call, const VkSubmitInfo *info)
{
    VkFence fence = announced_fence(call, true);

    return fence ? hand_over(call, call->vk->QueueSubmit((VkQueue)(uintptr_t)call->target->handle, 1, info, fence))
                 : VK_ERROR_UNKNOWN;
}

VkResult vkf_serve_QueueSubmit(struct vkf_call *call, struct vkf_args_QueueSubmit *args)
{
    VkFence fence = announced_fence(call, call->vk->QueueSubmit);

    return fence ? hand_over(call, call->vk->QueueSubmit(args->queue, args->submitCount, args->pSubmits, fence))
                 : VK_ERROR_UNKNOWN;
}

VkResult vkf_serve_QueueSubmit2(struct vkf_call *call, struct vkf_args_QueueSubmit2 *args)
{
    VkFence fence = announced_fence(call, call->vk->QueueSubmit2);

    return fence ? hand_over(call, call->vk->QueueSubmit2(args->queue, args->submitCount, args->pSubmits, fence))
                 : VK_ERROR_UNKNOWN;
}

VkResult vkf_serve_QueueBindSparse(struct vkf_call *call, struct vkf_args_QueueBindSparse *args)
{
    VkFence fence = announced_fence(call, call->vk->QueueBindSparse);

    return fence ? hand_over(call, call->vk->QueueBindSparse(args->queue, args->bindInfoCount, args->pBindInfo, fence))
                 : VK_ERROR_UNKNOWN;
}
