#include "protocol/link/backlog.h"

#include "protocol/codec/reader.h"
#include "protocol/support/system.h"

enum { MAX_BACKLOG = 4 << 20 };

/* In the buffer, each batch is followed by its bytes. */
static void send_all(struct vkf_channel *channel, const struct vkf_writer *batches)
{
    struct vkf_reader r = vkf_reader_over(batches->bytes, batches->size);

    while (vkf_reader_left(&r)) {
        struct vkf_batch batch;
        vkf_get(&r, &batch, sizeof batch);
        batch.bytes = vkf_get_in_place(&r, batch.size);
        vkf_framer_send(channel, batch);
    }
}

/* Two buffers take turns, but the one that has grown for recordings goes back to take the next. */
static void work_off(struct vkf_channel *channel, struct vkf_writer *taken)
{
    struct vkf_backlog *backlog = &channel->sender.backlog;

    while (backlog->batches.size) {
        VKF_SWAP(backlog->batches, *taken);
        pthread_mutex_unlock(&backlog->lock);
        send_all(channel, taken);
        vkf_writer_clear(taken);
        pthread_mutex_lock(&backlog->lock);
    }
    if (taken->capacity > backlog->batches.capacity)
        VKF_SWAP(backlog->batches, *taken);
    backlog->busy = false;
    pthread_cond_signal(&backlog->emptied);
}

static void *serve_backlog(void *argument)
{
    struct vkf_channel *channel = argument;
    struct vkf_backlog *backlog = &channel->sender.backlog;
    struct vkf_writer taken = {0};

    pthread_mutex_lock(&backlog->lock);
    while (!backlog->stopping) {
        if (backlog->busy)
            work_off(channel, &taken);
        else
            pthread_cond_wait(&backlog->filled, &backlog->lock);
    }
    pthread_mutex_unlock(&backlog->lock);
    vkf_writer_finish(&taken);
    return NULL;
}

static bool append(struct vkf_writer *batches, struct vkf_batch batch)
{
    if (batches->size + sizeof batch + batch.size > MAX_BACKLOG ||
        !vkf_writer_room(batches, sizeof batch + batch.size)) {
        batches->failed = false;
        return false;
    }
    vkf_put(batches, &batch, sizeof batch);
    vkf_put(batches, batch.bytes, batch.size);
    return true;
}

bool vkf_backlog_take(struct vkf_channel *channel, struct vkf_batch batch, bool start)
{
    struct vkf_backlog *backlog = &channel->sender.backlog;

    if (start && !backlog->has_thread)
        backlog->has_thread = vkf_thread_start(&backlog->thread, "vkferry-send", serve_backlog, channel);
    if (!backlog->has_thread)
        return false;

    pthread_mutex_lock(&backlog->lock);
    const bool was_busy = backlog->busy;
    const bool taken = (start || was_busy) && append(&backlog->batches, batch);
    backlog->busy |= taken;
    pthread_mutex_unlock(&backlog->lock);
    if (taken && !was_busy)
        pthread_cond_signal(&backlog->filled);
    return taken;
}

void vkf_backlog_await(struct vkf_backlog *backlog)
{
    if (!backlog->has_thread)
        return;

    pthread_mutex_lock(&backlog->lock);
    while (backlog->busy)
        pthread_cond_wait(&backlog->emptied, &backlog->lock);
    pthread_mutex_unlock(&backlog->lock);
}

void vkf_backlog_finish(struct vkf_channel *channel)
{
    struct vkf_backlog *backlog = &channel->sender.backlog;

    if (backlog->has_thread) {
        vkf_channel_shut(channel, SHUT_WR);
        pthread_mutex_lock(&backlog->lock);
        backlog->stopping = true;
        pthread_cond_signal(&backlog->filled);
        pthread_mutex_unlock(&backlog->lock);
        pthread_join(backlog->thread, NULL);
    }
    vkf_writer_finish(&backlog->batches);
    pthread_cond_destroy(&backlog->filled);
    pthread_cond_destroy(&backlog->emptied);
    pthread_mutex_destroy(&backlog->lock);
}
