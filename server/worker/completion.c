/* A queue's own thread: waiting for the device, and reporting. */
#include "protocol/link/messages.h"
#include "protocol/support/system.h"
#include "server/worker/event.h"
#include "server/worker/memory.h"
#include "server/worker/queue.h"

/* A fence wait has no way to be woken, so it is cut into slices: short ones while there are events to look at. */
#define FIRST_EVENT_SLICE VKF_MILLISECONDS(1)
#define LONGEST_EVENT_SLICE VKF_MILLISECONDS(16)
#define PLAIN_SLICE VKF_MILLISECONDS(250)

static void download(const struct vkf_ticket *ticket)
{
    vkf_array_for_each (const struct vkf_written_span, span, &ticket->writes)
        vkf_memory_download(span->memory, span->offset, span->size);
}

/* An event also vouches for the work that its submission waited for, which another queue may have yet to report. */
static void download_other_queues(const struct vkf_worker_queue *own)
{
    vkf_list_for_each (node, &own->device->queues) {
        struct vkf_worker_queue *queue = VKF_CONTAINER_OF(node, struct vkf_worker_queue, node);
        if (queue == own)
            continue;
        pthread_mutex_lock(&queue->lock);
        vkf_list_for_each (ticket, &queue->submitted)
            download(VKF_CONTAINER_OF(ticket, struct vkf_ticket, node));
        pthread_mutex_unlock(&queue->lock);
    }
}

/* Events are read first and reported last, so that the writes which an event stands for arrive ahead of it. Returns
 * whether an event has changed. */
static bool report_progress(struct vkf_worker_queue *queue, struct vkf_ticket *ticket, bool finished)
{
    struct vkf_worker_device *device = queue->device;
    bool changed = false;

    if (ticket->events.count)
        pthread_mutex_lock(&device->event_lock);
    vkf_array_for_each (struct vkf_event_watch, watch, &ticket->events)
        changed |= vkf_event_poll(watch);
    if (changed)
        download_other_queues(queue);
    if (changed || finished)
        download(ticket);
    vkf_array_for_each (struct vkf_event_watch, watch, &ticket->events)
        vkf_event_report(watch);
    if (ticket->events.count)
        pthread_mutex_unlock(&device->event_lock);
    return changed;
}

static VkResult await_fence(struct vkf_worker_queue *queue, struct vkf_ticket *ticket)
{
    struct vkf_worker_device *device = queue->device;
    uint64_t slice = ticket->events.count ? FIRST_EVENT_SLICE : PLAIN_SLICE;

    for (;;) {
        VkResult result = device->vk.WaitForFences(device->handle, 1, &ticket->fence, VK_TRUE, slice);
        if (result != VK_TIMEOUT || queue->stopping)
            return result;
        if (ticket->events.count && report_progress(queue, ticket, false))
            vkf_channel_flush(&device->session->channel);
        else if (slice < LONGEST_EVENT_SLICE)
            slice *= 2;
    }
}

static void take_over_semaphores(struct vkf_worker_queue *queue, struct vkf_ticket *ticket)
{
    struct vkf_array earlier = queue->lingering;

    vkf_release_semaphores(&earlier, &queue->device->session->table);
    queue->lingering = ticket->semaphores;
    ticket->semaphores = earlier;
}

static void report_finished(struct vkf_worker_queue *queue, struct vkf_ticket *ticket)
{
    struct vkf_session *session = queue->device->session;

    report_progress(queue, ticket, true);
    vkf_array_for_each (const struct vkf_kept, kept, &ticket->kept) {
        if (kept->finished)
            kept->finished(kept->data);
    }
    /* Before the client hears, so that what it frees next is freed at once. */
    pthread_mutex_lock(&queue->lock);
    vkf_ticket_clear(ticket, &session->table);
    pthread_mutex_unlock(&queue->lock);

    uint8_t bytes[32];
    struct vkf_writer w;
    vkf_writer_init(&w, bytes, sizeof bytes);
    vkf_put_start(&w, VKF_MESSAGE_QUEUE_REACHED);
    vkf_put_u64(&w, queue->id);
    vkf_put_u64(&w, ticket->serial);
    vkf_session_send(session, VKF_KIND_COMPLETIONS, &w, VKF_FLUSH);
    take_over_semaphores(queue, ticket);
}

/* NULL once the queue is stopping and has nothing left. */
static struct vkf_ticket *next_ticket(struct vkf_worker_queue *queue, struct vkf_ticket *finished)
{
    struct vkf_ticket *ticket = NULL;

    pthread_mutex_lock(&queue->lock);
    if (finished) {
        vkf_list_remove(&finished->node);
        vkf_list_append(&queue->spare, &finished->node);
        pthread_cond_signal(&queue->has_finished);
    }
    while (vkf_list_is_empty(&queue->submitted) && !queue->stopping)
        pthread_cond_wait(&queue->has_work, &queue->lock);
    if (!vkf_list_is_empty(&queue->submitted))
        ticket = VKF_CONTAINER_OF(queue->submitted.next, struct vkf_ticket, node);
    pthread_mutex_unlock(&queue->lock);
    return ticket;
}

void *vkf_queue_report_completions(void *argument)
{
    struct vkf_worker_queue *queue = argument;
    struct vkf_worker_device *device = queue->device;
    VkResult result = VK_SUCCESS;

    for (struct vkf_ticket *ticket = NULL; result == VK_SUCCESS && (ticket = next_ticket(queue, ticket));) {
        result = await_fence(queue, ticket);
        if (result == VK_SUCCESS) {
            report_finished(queue, ticket);
            result = device->vk.ResetFences(device->handle, 1, &ticket->fence);
        }
    }
    if (result < 0)
        vkf_session_fail(device->session, "waiting for the device failed with %s", vkf_result_name(result));
    return NULL;
}
