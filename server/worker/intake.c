/* While the client's pauses are short, the thread polls through them. With nothing to do, it also waits for a small
 * submission itself, which spares waking the queue's thread. */
#include "server/worker/intake.h"

#include "protocol/support/system.h"
#include "server/worker/queue.h"

/* Returns whether a message has come. */
static bool poll_briefly(struct vkf_session *session, struct vkf_message *message, uint64_t start)
{
    while (vkf_spin_pause(start + VKF_SPIN_NANOSECONDS)) {
        if (vkf_channel_poll(&session->channel, message))
            return true;
    }
    return false;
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
    if (session->watched)
        vkf_queue_watch(session->watched);
    return await_message(session, message);
}
