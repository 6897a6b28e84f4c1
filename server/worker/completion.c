/* Waiting for the device, and reporting: on a queue's own thread or, for a moment, on the stream's. */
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

static void report_reached(const struct vkf_worker_queue *queue, uint64_t serial)
{
    uint8_t bytes[32];
    struct vkf_writer w;

    vkf_writer_init(&w, bytes, sizeof bytes);
    vkf_put_start(&w, VKF_MESSAGE_QUEUE_REACHED);
    vkf_put_u64(&w, queue->id);
    vkf_put_u64(&w, serial);
    vkf_session_send(queue->device->session, VKF_KIND_COMPLETIONS, &w, VKF_FLUSH);
}

/* For the oldest submission, whose fence has signalled. The client hears last, so that what it frees next is freed at
 * once, and its next submission finds the queue idle. */
static VkResult retire(struct vkf_worker_queue *queue, struct vkf_ticket *ticket, bool polled)
{
    const uint64_t elapsed = vkf_now() - ticket->submitted_at;
    const uint64_t serial = ticket->serial;

    report_progress(queue, ticket, true);
    vkf_array_for_each (const struct vkf_kept, kept, &ticket->kept) {
        if (kept->finished)
            kept->finished(kept->data);
    }
    take_over_semaphores(queue, ticket);
    const VkResult result = queue->device->vk.ResetFences(queue->device->handle, 1, &ticket->fence);

    pthread_mutex_lock(&queue->lock);
    vkf_ticket_clear(ticket, &queue->device->session->table);
    vkf_spin_note(&queue->spin, polled, elapsed);
    vkf_list_remove(&ticket->node);
    vkf_list_append(&queue->spare, &ticket->node);
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_signal(&queue->has_finished);
    vkf_tally_count(queue->device->session->tally, VKF_SUBMISSIONS);
    report_reached(queue, serial);
    return result;
}

static struct vkf_ticket *oldest(const struct vkf_worker_queue *queue)
{
    return VKF_CONTAINER_OF(queue->submitted.next, struct vkf_ticket, node);
}

/* NULL once the queue is stopping and has nothing left. */
static struct vkf_ticket *next_ticket(struct vkf_worker_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    while ((vkf_list_is_empty(&queue->submitted) || queue->watched) && !queue->stopping)
        pthread_cond_wait(&queue->has_work, &queue->lock);
    struct vkf_ticket *ticket = vkf_list_is_empty(&queue->submitted) ? NULL : oldest(queue);
    pthread_mutex_unlock(&queue->lock);
    return ticket;
}

static void check(const struct vkf_worker_queue *queue, VkResult result)
{
    if (result < 0)
        vkf_session_fail(queue->device->session, "waiting for the device failed with %s", vkf_result_name(result));
}

void *vkf_queue_report_completions(void *argument)
{
    struct vkf_worker_queue *queue = argument;
    VkResult result = VK_SUCCESS;

    for (struct vkf_ticket *ticket; result == VK_SUCCESS && (ticket = next_ticket(queue));) {
        result = await_fence(queue, ticket);
        if (result == VK_SUCCESS)
            result = retire(queue, ticket, false);
    }
    check(queue, result);
    return NULL;
}

/* It sleeps rather than polls, since a software driver needs the core. */
void vkf_queue_watch(struct vkf_worker_queue *queue)
{
    struct vkf_worker_device *device = queue->device;

    if (device->vk.WaitForFences(device->handle, 1, &oldest(queue)->fence, VK_TRUE, VKF_SPIN_NANOSECONDS) == VK_SUCCESS)
        check(queue, retire(queue, oldest(queue), true));
    vkf_queue_stop_watching(device->session);
}

void vkf_queue_stop_watching(struct vkf_session *session)
{
    struct vkf_worker_queue *queue = session->watched;
    if (!queue)
        return;

    session->watched = NULL;
    pthread_mutex_lock(&queue->lock);
    queue->watched = false;
    const bool unfinished = !vkf_list_is_empty(&queue->submitted);
    if (unfinished && vkf_now() - oldest(queue)->submitted_at >= VKF_SPIN_NANOSECONDS)
        vkf_spin_note(&queue->spin, true, VKF_NEVER);
    pthread_mutex_unlock(&queue->lock);
    if (unfinished)
        pthread_cond_signal(&queue->has_work);
}
