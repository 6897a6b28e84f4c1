/* The channel's sending half: whose turn it is, and on which thread.
 *
 * Compressing a long recording takes about as long as making it, so the program's thread only copies it to a backlog.
 * While the backlog's thread is at work, the framer is that thread's alone, and later messages queue behind. */
#include "protocol/codec/reader.h"
#include "protocol/link/framer.h"
#include "protocol/support/system.h"

enum { MAX_BACKLOG = 4 << 20 };

/* Precedes each send's bytes in the backlog. */
struct deferred {
    enum vkf_kind kind;
    enum vkf_urgency urgency;
    size_t size;
};

static bool send_deferred(struct vkf_channel *channel, const struct vkf_writer *batch)
{
    struct vkf_reader r = vkf_reader_over(batch->bytes, batch->size);

    while (vkf_reader_left(&r)) {
        struct deferred next;
        vkf_get(&r, &next, sizeof next);
        if (!vkf_framer_send(channel, next.kind, vkf_get_in_place(&r, next.size), next.size, next.urgency))
            return false;
    }
    return true;
}

/* Two buffers take turns, but the one that has grown for recordings goes back to take the next. */
static void work_off(struct vkf_channel *channel, struct vkf_writer *batch)
{
    struct vkf_sender *sender = &channel->sender;
    struct vkf_backlog *backlog = &sender->backlog;

    while (backlog->sends.size) {
        VKF_SWAP(backlog->sends, *batch);
        bool sent = !sender->broken;
        pthread_mutex_unlock(&sender->lock);
        sent = sent && send_deferred(channel, batch);
        vkf_writer_clear(batch);
        pthread_mutex_lock(&sender->lock);
        sender->broken |= !sent;
    }
    if (batch->capacity > backlog->sends.capacity)
        VKF_SWAP(backlog->sends, *batch);
    backlog->busy = false;
    pthread_cond_broadcast(&backlog->emptied);
}

static void *serve_backlog(void *argument)
{
    struct vkf_channel *channel = argument;
    struct vkf_backlog *backlog = &channel->sender.backlog;
    struct vkf_writer batch = {0};

    pthread_mutex_lock(&channel->sender.lock);
    while (!backlog->stopping) {
        if (backlog->busy)
            work_off(channel, &batch);
        else
            pthread_cond_wait(&backlog->filled, &channel->sender.lock);
    }
    pthread_mutex_unlock(&channel->sender.lock);
    vkf_writer_finish(&batch);
    return NULL;
}

/* Other large messages are not worth a copy: their threads have nothing better to do. */
static bool should_defer(const struct vkf_sender *sender, enum vkf_kind kind, size_t size)
{
    if (size < VKF_LARGE_MESSAGE ? !sender->backlog.busy : kind != VKF_KIND_COMMANDS || sender->verbatim)
        return false;
    return sender->backlog.sends.size + sizeof(struct deferred) + size <= MAX_BACKLOG;
}

/* Returns false where there is no thread or no memory for it. */
static bool defer(struct vkf_channel *channel, struct deferred send, const void *bytes)
{
    struct vkf_backlog *backlog = &channel->sender.backlog;

    if (!backlog->has_thread)
        backlog->has_thread = vkf_thread_start(&backlog->thread, "vkferry-send", serve_backlog, channel);
    if (!backlog->has_thread || !vkf_writer_room(&backlog->sends, sizeof send + send.size)) {
        backlog->sends.failed = false;
        return false;
    }
    vkf_put(&backlog->sends, &send, sizeof send);
    vkf_put(&backlog->sends, bytes, send.size);
    if (!backlog->busy)
        pthread_cond_signal(&backlog->filled);
    backlog->busy = true;
    return true;
}

static void shut_off(struct vkf_sender *sender, bool shut)
{
    vkf_latch_lock(&sender->latch);
    sender->shut_off = shut;
    vkf_latch_unlock(&sender->latch);
}

/* Another thread may have its turn meanwhile, and open the frame again. */
static void await_backlog(struct vkf_sender *sender)
{
    while (sender->backlog.busy) {
        pthread_cond_wait(&sender->backlog.emptied, &sender->lock);
        shut_off(sender, true);
    }
}

static bool send_in_turn(struct vkf_channel *channel, struct deferred send, const void *bytes, bool may_defer)
{
    struct vkf_sender *sender = &channel->sender;

    /* A thread that was cancelled in mid-frame would take the lock with it. */
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&sender->lock);
    shut_off(sender, true);
    if (sender->broken || !may_defer || !should_defer(sender, send.kind, send.size) || !defer(channel, send, bytes)) {
        await_backlog(sender);
        sender->broken = sender->broken || !vkf_framer_send(channel, send.kind, bytes, send.size, send.urgency);
    }
    const bool sent = !sender->broken;
    shut_off(sender, !sent || sender->backlog.busy);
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
           send_in_turn(channel, (struct deferred){kind, urgency, size}, bytes, true);
}

bool vkf_channel_flush(struct vkf_channel *channel)
{
    return vkf_channel_send(channel, VKF_KIND_CALLS, NULL, 0, VKF_FLUSH);
}

bool vkf_channel_drain(struct vkf_channel *channel)
{
    return send_in_turn(channel, (struct deferred){.urgency = VKF_FLUSH}, NULL, false);
}

void vkf_sender_finish(struct vkf_channel *channel)
{
    struct vkf_sender *sender = &channel->sender;

    if (sender->backlog.has_thread) {
        vkf_channel_shut(channel, SHUT_WR);
        pthread_mutex_lock(&sender->lock);
        sender->backlog.stopping = true;
        pthread_cond_signal(&sender->backlog.filled);
        pthread_mutex_unlock(&sender->lock);
        pthread_join(sender->backlog.thread, NULL);
    }
    vkf_writer_finish(&sender->backlog.sends);
    vkf_writer_finish(&sender->open);
    vkf_writer_finish(&sender->sealed);
    vkf_history_finish(&sender->history);
    pthread_cond_destroy(&sender->backlog.filled);
    pthread_cond_destroy(&sender->backlog.emptied);
    pthread_mutex_destroy(&sender->lock);
}
