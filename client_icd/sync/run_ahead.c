#include "client_icd/sync/run_ahead.h"

#include "client_icd/link/link.h"
#include "client_icd/memory/allocation.h"
#include "client_icd/sync/submission.h"
#include "generated/remote.h"
#include "protocol/support/system.h"

#define SLOW_ROUND_TRIP VKF_MILLISECONDS(3)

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
               2 * queue->base.link->round_trip;
}

static bool writes_mapped_memory(const struct vkf_submission *submission)
{
    vkf_array_for_each (const VkfSpan, span, &submission->reach.written) {
        if (vkf_memory_is_mirrored(span->memory))
            return true;
    }
    return false;
}

/* The serial of the queue's oldest pending submission if it may be taken as finished, or 0. */
static uint64_t assumable(const struct vkf_queue *queue)
{
    /* The program's next write to shared pages would reach work that is still reading them. */
    if (!queue || vkf_list_is_empty(&queue->pending) || queue->base.link->shared.range_count)
        return 0;

    const struct vkf_submission *oldest = VKF_CONTAINER_OF(queue->pending.next, struct vkf_submission, node);
    bool unobservable = oldest->point.serial <= queue->dispatched && !oldest->events.count &&
                        vkf_submission_is_released(oldest) && !writes_mapped_memory(oldest);
    return unobservable ? oldest->point.serial : 0;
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
    if (!vkf_point_has_passed(awaited) && may_lead_further(awaited.queue))
        attempt->next = (struct vkf_point){awaited.queue, assumable(awaited.queue)};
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

    if (link->round_trip < SLOW_ROUND_TRIP || timeout < PATIENT_TIMEOUT || link->settings.no_run_ahead ||
        link->settings.no_async)
        return wait(link, goal->ready, goal->context, timeout);

    struct attempt attempt = {.goal = goal};
    for (uint64_t deadline = vkf_deadline(timeout);;) {
        VkResult result = wait(link, can_proceed, &attempt, deadline - VKF_MIN(deadline, vkf_now()));
        if (result != VK_SUCCESS || !attempt.next.serial)
            return result;
        assume(attempt.next);
    }
}
