#include "client_icd/sync/run_ahead.h"

#include "client_icd/link/link.h"
#include "client_icd/memory/allocation.h"
#include "client_icd/sync/submission.h"
#include "generated/remote.h"
#include "protocol/support/system.h"

/* A program that gives a wait less time than this may well want to see it run out. */
#define PATIENT_TIMEOUT VKF_SECONDS(1)

/* The lead that needs no history: about one frame's submissions. */
enum { FIRST_LEAD = 4 };

/* What the device finished during the last round trip is what it will have finished, unheard, during this one. Reports
 * come in bursts, so the lead may be twice that. Any more would only queue. */
static bool may_lead_further(const struct vkf_queue *queue)
{
    const uint64_t lead = queue->retired - VKF_MIN(queue->retired, queue->reached);
    if (lead < FIRST_LEAD)
        return true;

    const uint64_t back = lead - FIRST_LEAD;
    return back < VKF_MIN(queue->reached, VKF_COUNT(queue->reached_at)) &&
           vkf_now() - queue->reached_at[(queue->reached - back) % VKF_COUNT(queue->reached_at)] <
               2 * vkf_slow_round_trip(queue->base.link);
}

static bool writes_mapped_memory(const struct vkf_submission *submission)
{
    vkf_array_for_each (const VkfSpan, span, &submission->reach.written) {
        if (vkf_memory_is_mirrored(span->memory))
            return true;
    }
    return false;
}

/* Queues may share the hardware, so work that waits for an event may hold up another queue's. The program's
 * vkSetEvent would then be stuck in the stream behind the wait. */
static bool other_queue_names_events(const struct vkf_queue *own)
{
    const struct vkf_device *device = own->base.device;

    for (uint32_t i = 0; device->gated_count && i < device->queue_count; i++) {
        vkf_list_for_each (node, &device->queues[i]->pending) {
            if (device->queues[i] != own && VKF_CONTAINER_OF(node, struct vkf_submission, node)->events.count)
                return true;
        }
    }
    return false;
}

static const struct vkf_submission *oldest_of(const struct vkf_queue *queue)
{
    return queue && !vkf_list_is_empty(&queue->pending)
               ? VKF_CONTAINER_OF(queue->pending.next, struct vkf_submission, node)
               : NULL;
}

/* The serial of the queue's oldest pending submission if it may be taken as finished, or 0. */
static uint64_t assumable(const struct vkf_queue *queue)
{
    /* The program's next write to shared pages would reach work that is still reading them. */
    if (queue->base.link->shared.range_count)
        return 0;

    const struct vkf_submission *oldest = oldest_of(queue);
    bool unobservable = oldest && oldest->point.serial <= queue->dispatched && !oldest->events.count &&
                        vkf_submission_is_released(oldest) && !writes_mapped_memory(oldest) &&
                        !other_queue_names_events(queue);

    return unobservable ? oldest->point.serial : 0;
}

/* The queue whose oldest submission this one's waits for, directly or through others. Itself if there is none. */
static struct vkf_queue *head_of_chain(struct vkf_queue *queue)
{
    /* A chain that is longer is a circle. */
    for (uint32_t left = queue->base.device->queue_count; left && oldest_of(queue); left--) {
        struct vkf_point signaller = vkf_submission_awaits(oldest_of(queue));
        if (!signaller.queue)
            break;
        queue = signaller.queue;
    }
    return queue;
}

struct attempt {
    const struct vkf_goal *goal;
    struct vkf_point next; /* to assume; zeroed once the goal is reached */
};

static bool can_proceed(void *context)
{
    struct attempt *attempt = context;
    const struct vkf_goal *goal = attempt->goal;

    attempt->next = (struct vkf_point){0};
    if (goal->ready(goal->context))
        return true;

    struct vkf_point awaited = goal->awaited(goal->context);
    if (vkf_point_has_passed(awaited))
        return false;

    struct vkf_queue *queue = head_of_chain(awaited.queue);
    if (may_lead_further(queue))
        attempt->next = (struct vkf_point){queue, assumable(queue)};
    return attempt->next.serial;
}

/* The wait is in the stream before any thread can act on it. Another thread may have mapped memory meanwhile, and its
 * contents would then have been fetched too early, so the submission is looked at again. */
static void assume(struct vkf_point point)
{
    struct vkf_link *link = point.queue->base.link;

    vkf_send_AwaitSubmission((VkQueue)point.queue, point.serial);
    pthread_mutex_lock(&link->state_lock);
    if (assumable(point.queue) == point.serial) {
        point.queue->assumed = point.serial;
        vkf_queues_retire(point.queue->base.device);
    }
    vkf_link_unlock_and_wake(link);
}

VkResult vkf_wait_running_ahead(struct vkf_link *link, const struct vkf_goal *goal, uint64_t timeout)
{
    VkResult (*wait)(struct vkf_link *, bool (*)(void *), void *, uint64_t) =
        goal->uncounted ? vkf_link_wait_uncounted : vkf_link_wait;

    if (timeout >= PATIENT_TIMEOUT && vkf_echo_send(link))
        vkf_link_flush(link);
    if (timeout < PATIENT_TIMEOUT || !vkf_slow_round_trip(link))
        return wait(link, goal->ready, goal->context, timeout);

    struct attempt attempt = {.goal = goal};
    for (uint64_t deadline = vkf_deadline(timeout);;) {
        VkResult result = wait(link, can_proceed, &attempt, deadline - VKF_MIN(deadline, vkf_now()));
        if (result != VK_SUCCESS || !attempt.next.serial)
            return result;
        assume(attempt.next);
    }
}
