/* While the client's pauses are short, the thread polls through them. It then has time to watch a small submission too,
 * which spares waking the queue's thread. */
#include "server/worker/intake.h"

#include "protocol/support/system.h"
#include "server/worker/queue.h"

/* Returns whether a message has come. */
static bool poll_briefly(struct vkf_session *session, struct vkf_message *message, uint64_t start)
{
    while (vkf_spin_pause(start + VKF_SPIN_NANOSECONDS)) {
        if (session->watched && vkf_queue_report_if_finished(session->watched))
            return false;
        if (vkf_channel_poll(&session->channel, message))
            return true;
    }
    return false;
}

static bool watch_queue(struct vkf_session *session, struct vkf_message *message)
{
    const bool arrived = poll_briefly(session, message, vkf_now());

    vkf_queue_stop_watching(session);
    return arrived;
}

static bool await_message(struct vkf_session *session, struct vkf_message *message)
{
    const uint64_t start = vkf_now();
    const bool polls = vkf_spin_pays(&session->spin);
    const bool arrived =
        (polls && poll_briefly(session, message, start)) || vkf_channel_receive(&session->channel, message, VKF_NEVER);

    vkf_spin_note(&session->spin, polls, vkf_now() - start);
    return arrived;
}

bool vkf_intake_next(struct vkf_session *session, struct vkf_message *message)
{
    /* The call may take long, or wait for that very submission. */
    if (vkf_channel_poll(&session->channel, message)) {
        if (session->watched)
            vkf_queue_stop_watching(session);
        return true;
    }
    return (session->watched && watch_queue(session, message)) || await_message(session, message);
}
