/* A stream's receiving half. */
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include "protocol/stream/state.h"
#include "protocol/support/system.h"

enum {
    ACKNOWLEDGE_EVERY = VKF_WINDOW / 8,
    /* These bound how long a peer that never pauses can keep a thread here. */
    FETCHES_PER_READ = 4,
    READS_PER_DRAIN = 16 * VKF_SPOOL_BLOCKS,
};

static void end_input(struct vkf_byte_stream *stream)
{
    stream->in.ended = true;
    shutdown(stream->hangup[0], SHUT_RD);
}

static void lose_wire(struct vkf_byte_stream *stream)
{
    stream->in.live = false;
    vkf_stream_summon(stream);
}

static void reject(struct vkf_byte_stream *stream, const char *fault)
{
    vkf_channel_fail(stream->channel, "malformed record: %s", fault);
    stream->in.peer_leaving = true;
    lose_wire(stream);
}

/* The output checks that so much has been sent. */
static void note_consumed(struct vkf_byte_stream *stream, uint32_t low_bits)
{
    const uint32_t more = low_bits - (uint32_t)stream->peer_consumed;

    if (more == 0)
        return;
    stream->peer_consumed += more;
    if (stream->writer_waits)
        vkf_stream_summon(stream);
}

static void take_header(struct vkf_byte_stream *stream)
{
    struct vkf_input *in = &stream->in;
    struct vkf_record record;

    memcpy(&record, in->staged + in->start, sizeof record);
    in->start += sizeof record;
    const uint32_t type = record.size_and_type >> VKF_RECORD_TYPE_SHIFT;
    const uint32_t size = record.size_and_type - (type << VKF_RECORD_TYPE_SHIFT);

    if (type > VKF_RECORD_LEAVING || (size && (type != VKF_RECORD_DATA || in->ended))) {
        reject(stream, "its type is unknown or out of place");
    } else if (in->received + size - stream->consumed > VKF_WINDOW) {
        reject(stream, "it goes beyond the window");
    } else {
        note_consumed(stream, record.consumed);
        in->record_left = size;
        in->peer_leaving |= type != VKF_RECORD_DATA;
        if (type == VKF_RECORD_END)
            end_input(stream);
    }
}

/* Returns how many bytes came, and notes whether more may be waiting. */
static size_t fetch(struct vkf_byte_stream *stream, void *bytes, size_t size, bool *more)
{
    const bool was_buffered = stream->wire.buffered;
    const ssize_t got = vkf_wire_read(&stream->wire, bytes, size);

    if (got < 0)
        lose_wire(stream);
    *more = got == (ssize_t)size || was_buffered;
    return (size_t)VKF_MAX(got, 0);
}

static void stage(struct vkf_byte_stream *stream, bool *more)
{
    struct vkf_input *in = &stream->in;

    memmove(in->staged, in->staged + in->start, in->end - in->start);
    in->end -= in->start;
    in->start = 0;
    in->end += fetch(stream, in->staged + in->end, sizeof in->staged - in->end, more);
}

/* Takes data off the wire. The bulk of a large record goes straight to where it is wanted. */
static size_t pull(struct vkf_byte_stream *stream, uint8_t *bytes, size_t size)
{
    struct vkf_input *in = &stream->in;
    size_t done = 0;
    bool more = true;

    for (int fetches = 0; in->live && done < size;) {
        const size_t staged = in->end - in->start;
        const size_t wanted = VKF_MIN(in->record_left, size - done);
        size_t got = VKF_MIN(staged, wanted);

        if (got) {
            memcpy(bytes + done, in->staged + in->start, got);
            in->start += got;
        } else if (staged >= sizeof(struct vkf_record)) {
            take_header(stream);
        } else if (!more || fetches++ == FETCHES_PER_READ) {
            break;
        } else if (wanted >= sizeof in->staged) {
            got = fetch(stream, bytes + done, wanted, &more);
        } else {
            stage(stream, &more);
        }
        in->record_left -= got;
        in->received += got;
        done += got;
    }
    return done;
}

static size_t unspill(struct vkf_spool *spill, void *bytes, size_t size)
{
    const struct iovec first = vkf_spool_at(spill, spill->start);
    const size_t taken = VKF_MIN(first.iov_len, size);

    memcpy(bytes, first.iov_base, taken);
    vkf_spool_drop_until(spill, spill->start + taken);
    return taken;
}

static void consume(struct vkf_byte_stream *stream, size_t size)
{
    /* Each byte that the peer retains beyond its earlier peak is a fresh page there. Only much traffic repays that. */
    const uint64_t step = stream->consumed < VKF_WINDOW ? VKF_SPOOL_BLOCK : ACKNOWLEDGE_EVERY;

    if ((stream->consumed += size) - stream->in.acknowledged < step)
        return;
    stream->in.acknowledged = stream->consumed;
    stream->acknowledge = true;
    vkf_stream_summon(stream);
}

ssize_t vkf_input_read(struct vkf_byte_stream *stream, void *bytes, size_t size)
{
    struct vkf_input *in = &stream->in;

    pthread_mutex_lock(&in->lock);
    const size_t got = vkf_spool_size(&in->spill) ? unspill(&in->spill, bytes, size) : pull(stream, bytes, size);
    const bool ended = in->ended || stream->read_shut;
    if (got)
        consume(stream, got);
    pthread_mutex_unlock(&in->lock);
    return got || !ended ? (ssize_t)got : VKF_READ_ENDED;
}

static bool holds_more(const struct vkf_byte_stream *stream)
{
    const struct vkf_input *in = &stream->in;

    return in->live &&
           (stream->wire.buffered || in->end - in->start >= (in->record_left ? 1 : sizeof(struct vkf_record)));
}

void vkf_input_await(struct vkf_byte_stream *stream, uint64_t deadline)
{
    struct vkf_input *in = &stream->in;

    /* Should the keeper close this socket meanwhile, it gives news first. */
    pthread_mutex_lock(&in->lock);
    struct pollfd watched[] = {{.fd = stream->news, .events = POLLIN},
                               {.fd = in->live ? stream->wire.socket : -1, .events = POLLIN}};
    const bool ready = vkf_spool_size(&in->spill) || in->ended || stream->read_shut || holds_more(stream);
    pthread_mutex_unlock(&in->lock);

    if (!ready && poll(watched, VKF_COUNT(watched), vkf_poll_timeout(deadline)) > 0 && watched[0].revents)
        eventfd_read(stream->news, &(eventfd_t){0});
}

static void unlock_with_news(struct vkf_byte_stream *stream)
{
    pthread_mutex_unlock(&stream->in.lock);
    eventfd_write(stream->news, 1);
}

static bool spill_some(struct vkf_byte_stream *stream)
{
    const struct iovec room = vkf_spool_room(&stream->in.spill);
    if (!room.iov_base) {
        lose_wire(stream);
        return vkf_channel_fail(stream->channel, "out of memory");
    }

    stream->in.spill.end += pull(stream, room.iov_base, room.iov_len);
    return holds_more(stream) || (stream->in.live && vkf_await_descriptor(stream->wire.socket, POLLIN, 0));
}

void vkf_input_drain(struct vkf_byte_stream *stream)
{
    struct vkf_input *in = &stream->in;

    pthread_mutex_lock(&in->lock);
    for (int i = 0; in->live && i < READS_PER_DRAIN && spill_some(stream); i++)
        ;
    if (vkf_spool_size(&in->spill) || in->ended)
        unlock_with_news(stream);
    else
        pthread_mutex_unlock(&in->lock);
}

void vkf_input_attach(struct vkf_byte_stream *stream)
{
    struct vkf_input *in = &stream->in;

    pthread_mutex_lock(&in->lock);
    in->start = in->end = in->record_left = 0;
    in->live = true;
    unlock_with_news(stream);
}

uint64_t vkf_input_detach(struct vkf_byte_stream *stream)
{
    pthread_mutex_lock(&stream->in.lock);
    const uint64_t received = stream->in.received;
    stream->in.live = false;
    unlock_with_news(stream);
    return received;
}

void vkf_input_end(struct vkf_byte_stream *stream)
{
    pthread_mutex_lock(&stream->in.lock);
    end_input(stream);
    unlock_with_news(stream);
}
