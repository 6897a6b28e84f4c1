/* The channel's receiving half. */
#include <stdlib.h>

#include "protocol/codec/reader.h"
#include "protocol/link/channel.h"
#include "protocol/support/system.h"

enum {
    /* What is read past a frame has to be moved to the buffer's front. */
    READ_AHEAD = 4 << 10,
    BUFFER_SIZE = sizeof(struct vkf_frame_header) + VKF_MAX_FRAME + READ_AHEAD,
    KEPT_CAPACITY = 4 << 20,
};

static void note_end(struct vkf_channel *channel)
{
    const struct vkf_receiver *receiver = &channel->receiver;
    const bool cut = receiver->joining || receiver->end > receiver->start;

    channel->ended = !vkf_channel_error(channel);
    vkf_channel_fail(channel, "the connection was closed%s", cut ? " in the middle of a message" : "");
}

/* The next `size` bytes of the stream, which stay in the buffer, or NULL if they are not all there. */
static const uint8_t *peek(struct vkf_channel *channel, size_t size)
{
    struct vkf_receiver *receiver = &channel->receiver;

    if (receiver->start && receiver->end - receiver->start < size) {
        memmove(receiver->buffer, receiver->buffer + receiver->start, receiver->end - receiver->start);
        receiver->end -= receiver->start;
        receiver->start = 0;
    }
    while (receiver->end - receiver->start < size) {
        ssize_t got =
            channel->carrier->read(channel, receiver->buffer + receiver->end, size + READ_AHEAD - receiver->end);
        if (got == VKF_READ_ENDED)
            note_end(channel);
        if (got <= 0)
            return NULL;
        receiver->end += (size_t)got;
    }
    return receiver->buffer + receiver->start;
}

static bool read_preamble(struct vkf_channel *channel)
{
    struct vkf_receiver *receiver = &channel->receiver;

    if (!receiver->buffer && !(receiver->buffer = calloc(1, BUFFER_SIZE)))
        return vkf_channel_fail(channel, "out of memory");

    /* Byte by byte, so that a stranger with less to say is turned away at once too. */
    for (; receiver->greeted < sizeof VKF_PREAMBLE; receiver->greeted++, receiver->start++) {
        const uint8_t *byte = peek(channel, 1);
        if (!byte)
            return false;
        if (*byte != (uint8_t)VKF_PREAMBLE[receiver->greeted])
            return vkf_channel_fail(channel, "the peer does not speak vkferry's protocol");
    }
    return true;
}

static bool check_header(struct vkf_channel *channel, const struct vkf_frame_header *header)
{
    const struct vkf_receiver *receiver = &channel->receiver;

    if (header->number != receiver->number)
        return vkf_channel_fail(channel, "malformed frame: number %u came where %u was due", header->number,
                                receiver->number);
    if (header->flags & ~VKF_FRAME_ALL_FLAGS)
        return vkf_channel_fail(channel, "malformed frame: unknown flags %#x", header->flags);
    if (header->size == 0 || header->size > VKF_MAX_FRAME || header->wire_size > header->size ||
        (!(header->flags & VKF_FRAME_COMPRESSED) && header->wire_size != header->size))
        return vkf_channel_fail(channel, "malformed frame: %u bytes sent as %u, with a limit of %d", header->size,
                                header->wire_size, VKF_MAX_FRAME);
    if (receiver->joined.size + header->size > receiver->limit)
        return vkf_channel_fail(channel, "a message is larger than the limit of %zu bytes", receiver->limit);
    return true;
}

/* The payload of the next frame, or NULL. */
static const uint8_t *take_frame(struct vkf_channel *channel, struct vkf_frame_header *header)
{
    struct vkf_receiver *receiver = &channel->receiver;
    const uint8_t *bytes = peek(channel, sizeof *header);
    if (!bytes)
        return NULL;
    memcpy(header, bytes, sizeof *header);
    if (!check_header(channel, header) || !(bytes = peek(channel, sizeof *header + header->wire_size)))
        return NULL;

    receiver->start += sizeof *header + header->wire_size;
    receiver->number++;
    if (header->kind < VKF_KIND_COUNT) {
        receiver->traffic.plain[header->kind] += sizeof *header + header->size;
        receiver->traffic.wire[header->kind] += sizeof *header + header->wire_size;
    }
    return bytes + sizeof *header;
}

static bool join(struct vkf_channel *channel, const struct vkf_frame_header *header, const uint8_t *bytes)
{
    struct vkf_writer *joined = &channel->receiver.joined;
    uint8_t *room = vkf_writer_room(joined, header->size);

    if (!room)
        return vkf_channel_fail(channel, "a message does not fit in memory");
    const char *fault = vkf_unpack(&channel->receiver.history, header, bytes, room);
    if (fault)
        return vkf_channel_fail(channel, "malformed frame: %s", fault);
    joined->size += header->size;
    return true;
}

/* Reads frames, and returns true on one that ends with a message's end. */
__attribute__((noinline)) static bool read_frames(struct vkf_channel *channel)
{
    struct vkf_receiver *receiver = &channel->receiver;

    if (!read_preamble(channel))
        return false;
    if (!receiver->joining) {
        if (receiver->joined.capacity > KEPT_CAPACITY)
            vkf_writer_finish(&receiver->joined);
        vkf_writer_clear(&receiver->joined);
    }
    do {
        struct vkf_frame_header header;
        const uint8_t *bytes = take_frame(channel, &header);
        if (!bytes)
            return false;
        if (!header.flags && !receiver->joining) {
            receiver->next = bytes;
            receiver->last = bytes + header.size;
            return true;
        }
        if (!join(channel, &header, bytes))
            return false;
        receiver->joining = header.flags & VKF_FRAME_CONTINUED;
    } while (receiver->joining);
    receiver->next = receiver->joined.bytes;
    receiver->last = receiver->joined.bytes + receiver->joined.size;
    return true;
}

bool vkf_channel_poll(struct vkf_channel *channel, struct vkf_message *message)
{
    struct vkf_receiver *receiver = &channel->receiver;

    if (channel->state != VKF_CHANNEL_OPEN)
        return false;
    if (receiver->next == receiver->last && !read_frames(channel))
        return false;

    struct vkf_reader r = vkf_reader_over(receiver->next, (size_t)(receiver->last - receiver->next));
    vkf_get_start(&r, &message->code);
    if (r.error)
        return vkf_channel_fail(channel, "malformed frame: a message runs past its end");
    message->bytes = r.at;
    message->size = vkf_reader_left(&r);
    receiver->next = r.end;
    return true;
}

bool vkf_channel_receive(struct vkf_channel *channel, struct vkf_message *message, uint64_t deadline)
{
    while (!vkf_channel_poll(channel, message)) {
        if (vkf_channel_error(channel))
            return false;
        if (deadline != VKF_NEVER && vkf_now() >= deadline)
            return vkf_channel_fail(channel, "no answer came in time");
        channel->carrier->await(channel, deadline);
    }
    return true;
}
