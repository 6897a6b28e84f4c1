/* A stream's own thread: choosing what to send next and in which encoding, and sending it as fast as the link takes it.
 * Each function is entered and left with the stream's lock. */
#include "protocol/link/messages.h"
#include "protocol/support/system.h"
#include "server/worker/present/stream.h"

/* While frames keep coming, refinement gets a turn this often. */
#define REFINEMENT_INTERVAL VKF_MILLISECONDS(100)

/* A longer update sends its label ahead, since the delay of a tiny piece is what the client measures others against. */
enum { SHORT_UPDATE = 1024 };

static bool wants_video(const struct vkf_stream *stream)
{
    return stream->info.encoding == VKF_ENCODING_H264 ||
           (stream->info.encoding == VKF_ENCODING_AUTO && stream->pace.congested);
}

static void send_piece(struct vkf_stream *stream, const uint8_t *bytes, size_t size, bool last)
{
    struct vkf_writer *w = &stream->piece;
    uint32_t flags = (last ? VKF_PIECE_LAST : 0) | (wants_video(stream) ? VKF_PIECE_WANTS_DECODER : 0) |
                     (stream->composer.lacks_encoder ? VKF_PIECE_NO_ENCODER : 0);
    uint32_t round_trip = (uint32_t)stream->pace.least_round_trip;

    stream->pace.sent_bytes += size;
    pthread_mutex_unlock(&stream->lock);
    vkf_writer_clear(w);
    vkf_put_start(w, VKF_MESSAGE_FRAME_PIECE);
    vkf_put_u64(w, stream->id);
    vkf_put_u64(w, vkf_now());
    vkf_put_u32(w, round_trip);
    vkf_put_u32(w, flags);
    vkf_put(w, bytes, size);
    vkf_session_send(stream->device->session, VKF_KIND_FRAMES, w, VKF_FLUSH);
    pthread_mutex_lock(&stream->lock);
}

static void send_update(struct vkf_stream *stream, bool is_frame)
{
    const struct vkf_writer *update = &stream->composer.update;

    if (update->failed) {
        stream->stopping = true;
        pthread_mutex_unlock(&stream->lock);
        vkf_session_fail(stream->device->session, "a frame does not fit in memory, or passes the limit");
        pthread_mutex_lock(&stream->lock);
    }
    if (is_frame)
        vkf_tally_count(stream->device->session->tally, VKF_FRAMES_SENT);
    vkf_pace_note_update(&stream->pace, is_frame, vkf_now());
    for (size_t sent = 0; sent < update->size && !stream->stopping;) {
        size_t room = sent == 0 && update->size > SHORT_UPDATE ? sizeof(VkfFrameLabel) : vkf_pace_room(&stream->pace);
        size_t size = VKF_MIN(room, update->size - sent);
        if (size)
            send_piece(stream, update->bytes + sent, size, sent + size == update->size);
        else
            pthread_cond_wait(&stream->changed, &stream->lock);
        sent += size;
    }
}

static void take_pixels(struct vkf_stream *stream, struct vkf_slot *slot)
{
    slot->state = VKF_SLOT_READING;
    pthread_mutex_unlock(&stream->lock);
    vkf_composer_take(&stream->composer, vkf_readback_pixels(&slot->readback));
    pthread_mutex_lock(&stream->lock);
    slot->state = VKF_SLOT_FREE;
}

static void try_exact(struct vkf_stream *stream)
{
    pthread_mutex_unlock(&stream->lock);
    uint64_t size = vkf_composer_exact_size(&stream->composer);
    pthread_mutex_lock(&stream->lock);
    /* A frame that repeats the last says nothing about the others. */
    if (size > SHORT_UPDATE)
        vkf_pace_note_trial(&stream->pace, size, vkf_now());
}

static bool uses_video(const struct vkf_stream *stream)
{
    return wants_video(stream) && stream->pace.receipt.decoder == VKF_DECODER_READY && !stream->composer.lacks_encoder;
}

static void send_frame(struct vkf_stream *stream, struct vkf_slot *slot)
{
    VkfFrameLabel label = slot->label;

    take_pixels(stream, slot);
    if (stream->info.encoding == VKF_ENCODING_AUTO && uses_video(stream) &&
        vkf_pace_wants_trial(&stream->pace, vkf_now()))
        try_exact(stream);

    uint64_t budget = uses_video(stream) ? vkf_pace_budget(&stream->pace) : 0;
    pthread_mutex_unlock(&stream->lock);
    if (budget)
        vkf_compose_video(&stream->composer, &label, budget);
    else
        vkf_compose_exact(&stream->composer, &label);
    pthread_mutex_lock(&stream->lock);
    send_update(stream, true);
}

static void lend_frame(struct vkf_stream *stream, struct vkf_slot *slot)
{
    slot->state = VKF_SLOT_LENT;
    slot->lent_until = stream->pace.sent_updates + 1;
    vkf_compose_loan(&stream->composer, &slot->label, (uint32_t)(slot - stream->slots));
    pthread_mutex_unlock(&stream->lock);
    vkf_readback_share(&slot->readback);
    pthread_mutex_lock(&stream->lock);
    send_update(stream, true);
}

static void send_refinement(struct vkf_stream *stream)
{
    uint64_t budget = vkf_pace_budget(&stream->pace);

    pthread_mutex_unlock(&stream->lock);
    vkf_compose_refinement(&stream->composer, budget);
    pthread_mutex_lock(&stream->lock);
    send_update(stream, false);
    stream->last_refinement = vkf_now();
}

/* The earliest frame, if it is ready. Presents on different queues may finish in any order. */
static struct vkf_slot *next_frame(struct vkf_stream *stream)
{
    struct vkf_slot *first = NULL;

    for (struct vkf_slot *slot = stream->slots; slot < stream->slots + stream->slot_count; slot++) {
        bool is_unsent = slot->state != VKF_SLOT_FREE && slot->state != VKF_SLOT_LENT;
        if (is_unsent && (!first || slot->label.number < first->label.number))
            first = slot;
    }
    return first && first->state == VKF_SLOT_READY ? first : NULL;
}

static void take_turn(struct vkf_stream *stream)
{
    uint64_t now = vkf_now();
    struct vkf_slot *frame = next_frame(stream);
    uint64_t refine_at = vkf_composer_refine_at(&stream->composer);
    bool refines = refine_at <= now && (!frame || now - stream->last_refinement >= REFINEMENT_INTERVAL);
    /* A client that asked for H.264 is about to say whether it can decode it. */
    bool undecided = stream->info.encoding == VKF_ENCODING_H264 && stream->pace.receipt.decoder == VKF_DECODER_UNTRIED;

    if (refines && vkf_pace_admits(&stream->pace, !frame, now))
        send_refinement(stream);
    else if (frame && !undecided && vkf_pace_admits(&stream->pace, frame->label.droppable, now))
        (stream->info.shared ? lend_frame : send_frame)(stream, frame);
    else
        vkf_cond_wait_until(&stream->changed, &stream->lock, refine_at > now ? refine_at : VKF_NEVER);
}

void *vkf_stream_send_updates(void *argument)
{
    struct vkf_stream *stream = argument;

    pthread_mutex_lock(&stream->lock);
    while (!stream->stopping)
        take_turn(stream);
    pthread_mutex_unlock(&stream->lock);
    return NULL;
}
