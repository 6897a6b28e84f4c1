/* The channel's sending half: gathering small messages, and choosing the thread that frames them.
 *
 * Compressing a long recording takes about as long as making it, so the program's thread only copies it to the backlog.
 */
#include "protocol/link/backlog.h"

/* Other large messages are not worth a copy: their threads have nothing better to do. */
static bool is_for_backlog(const struct vkf_sender *sender, enum vkf_kind kind)
{
    return !sender->verbatim && kind == VKF_KIND_COMMANDS;
}

static bool hand_over(struct vkf_channel *channel, struct vkf_batch batch)
{
    struct vkf_sender *sender = &channel->sender;
    const bool is_large = batch.size >= VKF_LARGE_MESSAGE;

    if ((!is_large || is_for_backlog(sender, batch.kind)) && vkf_backlog_take(channel, batch, is_large))
        return !sender->broken;
    vkf_backlog_await(&sender->backlog);
    return vkf_framer_send(channel, batch);
}

static bool close_open(struct vkf_channel *channel, enum vkf_urgency urgency)
{
    struct vkf_sender *sender = &channel->sender;
    const struct vkf_batch batch = {sender->kind, urgency, sender->open.bytes, sender->open.size};
    const bool sent = (batch.size == 0 && urgency == VKF_QUEUE) || hand_over(channel, batch);

    vkf_writer_clear(&sender->open);
    return sent;
}

static bool gather(struct vkf_channel *channel, struct vkf_batch batch)
{
    struct vkf_sender *sender = &channel->sender;

    if (batch.size >= VKF_LARGE_MESSAGE)
        return close_open(channel, VKF_QUEUE) && hand_over(channel, batch);
    if (batch.size && batch.kind != sender->kind) {
        if (!close_open(channel, VKF_QUEUE))
            return false;
        sender->kind = batch.kind;
    }
    vkf_put(&sender->open, batch.bytes, batch.size);
    if (sender->open.failed) {
        sender->broken = true;
        return vkf_channel_fail(channel, "out of memory");
    }
    return (batch.urgency == VKF_QUEUE && sender->open.size < VKF_LARGE_MESSAGE) || close_open(channel, VKF_FLUSH);
}

static void shut_off(struct vkf_sender *sender, bool shut)
{
    vkf_latch_lock(&sender->latch);
    sender->shut_off = shut;
    vkf_latch_unlock(&sender->latch);
}

static bool send_in_turn(struct vkf_channel *channel, struct vkf_batch batch, bool until_written)
{
    struct vkf_sender *sender = &channel->sender;

    /* A thread that was cancelled in mid-frame would take the lock with it. */
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&sender->lock);
    shut_off(sender, true);
    if (!sender->broken && gather(channel, batch) && until_written)
        vkf_backlog_await(&sender->backlog);
    const bool sent = !sender->broken;
    shut_off(sender, !sent);
    pthread_mutex_unlock(&sender->lock);
    pthread_setcancelstate(cancel_state, NULL);
    return sent;
}

static bool join_open_frame(struct vkf_sender *sender, enum vkf_kind kind, const void *bytes, size_t size)
{
    vkf_latch_lock(&sender->latch);
    const bool fits = !sender->shut_off && kind == sender->kind &&
                      sender->open.size + size < VKF_MIN(sender->open.capacity, (size_t)VKF_LARGE_MESSAGE);
    if (fits)
        vkf_put(&sender->open, bytes, size);
    vkf_latch_unlock(&sender->latch);
    return fits;
}

bool vkf_channel_send(struct vkf_channel *channel, enum vkf_kind kind, const void *bytes, size_t size,
                      enum vkf_urgency urgency)
{
    return (urgency == VKF_QUEUE && join_open_frame(&channel->sender, kind, bytes, size)) ||
           send_in_turn(channel, (struct vkf_batch){kind, urgency, bytes, size}, false);
}

bool vkf_channel_flush(struct vkf_channel *channel)
{
    return send_in_turn(channel, (struct vkf_batch){.urgency = VKF_FLUSH}, false);
}

bool vkf_channel_drain(struct vkf_channel *channel)
{
    return send_in_turn(channel, (struct vkf_batch){.urgency = VKF_FLUSH}, true);
}

void vkf_sender_finish(struct vkf_channel *channel)
{
    struct vkf_sender *sender = &channel->sender;

    vkf_backlog_finish(channel);
    vkf_writer_finish(&sender->open);
    vkf_writer_finish(&sender->sealed);
    vkf_history_finish(&sender->history);
    pthread_mutex_destroy(&sender->lock);
}
