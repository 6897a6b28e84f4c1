/* A stream's sending half. */
#include "protocol/stream/state.h"

/* A frame fits one record, and so one system call. */
enum { RECORD_BLOCKS = 3, LARGEST_RECORD = RECORD_BLOCKS * VKF_SPOOL_BLOCK };

static void set_head(struct vkf_output *out, const void *bytes, size_t size)
{
    memcpy(out->head, bytes, size);
    out->head_start = 0;
    out->head_end = size;
}

/* Returns false if nothing is due. */
static bool begin_record(struct vkf_byte_stream *stream)
{
    struct vkf_output *out = &stream->out;
    uint32_t type = VKF_RECORD_DATA;

    if (out->leave_due && (stream->leaving || stream->stopping)) {
        type = VKF_RECORD_LEAVING;
        out->leave_due = false;
    } else if (out->sent < out->retained.end) {
        out->record_left = (size_t)VKF_MIN(out->retained.end - out->sent, (uint64_t)LARGEST_RECORD);
    } else if (out->end_due && out->ending) {
        type = VKF_RECORD_END;
        out->end_due = false;
    } else if (!out->beat_due) {
        return false;
    }
    out->beat_due = false;

    const struct vkf_record record = {type << VKF_RECORD_TYPE_SHIFT | (uint32_t)out->record_left,
                                      (uint32_t)stream->consumed};
    set_head(out, &record, sizeof record);
    return true;
}

static enum vkf_progress continue_record(struct vkf_byte_stream *stream)
{
    struct vkf_output *out = &stream->out;
    struct iovec parts[RECORD_BLOCKS + 2] = {{out->head + out->head_start, out->head_end - out->head_start}};
    size_t count = 1;

    for (size_t viewed = 0; viewed < out->record_left; viewed += parts[count++].iov_len) {
        parts[count] = vkf_spool_at(&out->retained, out->sent + viewed);
        parts[count].iov_len = VKF_MIN(parts[count].iov_len, out->record_left - viewed);
    }

    const ssize_t taken = vkf_wire_write(&stream->wire, parts, count);
    if (taken <= 0)
        return taken < 0 ? VKF_FAILED : VKF_WAITING;

    const size_t of_head = VKF_MIN((size_t)taken, parts[0].iov_len);
    out->head_start += of_head;
    out->sent += (size_t)taken - of_head;
    out->record_left -= (size_t)taken - of_head;
    return VKF_DONE;
}

/* Sends until nothing is due or the socket is full. */
static enum vkf_progress flush(struct vkf_byte_stream *stream)
{
    struct vkf_output *out = &stream->out;
    enum vkf_progress progress = out->live ? VKF_DONE : VKF_FAILED;

    while (progress == VKF_DONE && (out->head_start < out->head_end || out->record_left || begin_record(stream)))
        progress = continue_record(stream);
    if (progress == VKF_DONE)
        progress = vkf_wire_flush(&stream->wire);
    out->live = progress != VKF_FAILED;
    out->stalled = progress == VKF_WAITING;
    return progress;
}

static void flush_or_summon(struct vkf_byte_stream *stream)
{
    if (stream->out.live && !stream->out.stalled && flush(stream) != VKF_DONE)
        vkf_stream_summon(stream);
}

/* Drops what the peer has consumed, and returns how much may be added. */
static size_t make_room(struct vkf_byte_stream *stream)
{
    struct vkf_output *out = &stream->out;
    const uint64_t consumed = stream->peer_consumed;

    if (consumed <= out->sent)
        vkf_spool_drop_until(&out->retained, consumed);
    else
        vkf_channel_fail(stream->channel, "malformed record: it acknowledges bytes that were never sent");
    return out->limit - vkf_spool_size(&out->retained);
}

static bool is_closed(const struct vkf_byte_stream *stream)
{
    return stream->out.ending || stream->stopping;
}

/* Returns 0 if there will be none. Whoever has stopped reading would not learn of it. */
static size_t await_room(struct vkf_byte_stream *stream)
{
    size_t room = make_room(stream);

    if (room == 0) {
        flush_or_summon(stream);
        stream->writer_waits = true;
        vkf_stream_summon(stream);
        while ((room = make_room(stream)) == 0 && !is_closed(stream) && !stream->read_shut)
            pthread_cond_wait(&stream->out.room, &stream->out.lock);
        stream->writer_waits = false;
    }
    return is_closed(stream) ? 0 : room;
}

static bool retain(struct vkf_byte_stream *stream, const uint8_t *bytes, size_t size)
{
    struct vkf_spool *retained = &stream->out.retained;

    while (size) {
        const size_t allowed = await_room(stream);
        if (allowed == 0)
            return false;
        const struct iovec room = vkf_spool_room(retained);
        if (!room.iov_base)
            return vkf_channel_fail(stream->channel, "out of memory");

        const size_t taken = VKF_MIN(size, VKF_MIN(allowed, room.iov_len));
        memcpy(room.iov_base, bytes, taken);
        retained->end += taken;
        bytes += taken;
        size -= taken;
    }
    return true;
}

bool vkf_output_write(struct vkf_byte_stream *stream, struct iovec *parts, size_t count)
{
    bool taken = true;

    pthread_mutex_lock(&stream->out.lock);
    for (size_t i = 0; taken && i < count; i++)
        taken = retain(stream, parts[i].iov_base, parts[i].iov_len);
    flush_or_summon(stream);
    pthread_mutex_unlock(&stream->out.lock);
    return taken;
}

static void unlock_and_wake(struct vkf_output *out)
{
    pthread_mutex_unlock(&out->lock);
    pthread_cond_broadcast(&out->room);
}

void vkf_output_end(struct vkf_byte_stream *stream)
{
    pthread_mutex_lock(&stream->out.lock);
    stream->out.ending = true;
    flush_or_summon(stream);
    unlock_and_wake(&stream->out);
}

enum vkf_progress vkf_output_tend(struct vkf_byte_stream *stream, bool beat)
{
    struct vkf_output *out = &stream->out;

    pthread_mutex_lock(&out->lock);
    out->beat_due |= beat;
    const enum vkf_progress progress = flush(stream);
    if (make_room(stream) || stream->read_shut)
        unlock_and_wake(out);
    else
        pthread_mutex_unlock(&out->lock);
    return progress;
}

void vkf_output_attach(struct vkf_byte_stream *stream, uint64_t peer_received, const struct vkf_answer *answer)
{
    struct vkf_output *out = &stream->out;

    pthread_mutex_lock(&out->lock);
    if (peer_received < stream->peer_consumed || peer_received > out->retained.end) {
        vkf_channel_fail(stream->channel, "the peer resumes from a place in the stream where it cannot be");
    } else {
        out->sent = peer_received;
        out->head_start = out->head_end = out->record_left = 0;
        if (answer)
            set_head(out, answer, sizeof *answer);
        /* The last acknowledgement may have been lost. */
        out->beat_due = stream->consumed > 0;
        out->live = out->end_due = out->leave_due = true;
        flush(stream);
    }
    pthread_mutex_unlock(&out->lock);
}

void vkf_output_detach(struct vkf_byte_stream *stream)
{
    pthread_mutex_lock(&stream->out.lock);
    stream->out.live = false;
    unlock_and_wake(&stream->out);
}
