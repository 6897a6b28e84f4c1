/* The channel's receiving half. */
#include <errno.h>
#include <limits.h>
#include <lz4.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "protocol/codec/reader.h"
#include "protocol/link/channel.h"
#include "protocol/support/system.h"

enum {
    BUFFER_SIZE = 2 * VKF_MAX_FRAME,
    /* Reading far past a frame would only have to be moved to the buffer's front. */
    READ_AHEAD = 64 << 10,
    KEPT_CAPACITY = 4 << 20,
};

static bool await_input(struct vkf_channel *channel, uint64_t deadline)
{
    struct pollfd input = {.fd = channel->socket, .events = POLLIN};

    for (uint64_t now; (now = vkf_now()) < deadline;) {
        uint64_t milliseconds = (deadline - now) / VKF_MILLISECONDS(1) + 1;
        if (poll(&input, 1, (int)VKF_MIN(milliseconds, (uint64_t)INT_MAX)) > 0)
            return true;
    }
    return vkf_channel_fail(channel, "no answer came in time");
}

/* The next `size` bytes of the stream, or NULL. */
static const uint8_t *take(struct vkf_channel *channel, size_t size, uint64_t deadline)
{
    struct vkf_receiver *receiver = &channel->receiver;

    if (receiver->start == receiver->end || receiver->start + size > BUFFER_SIZE) {
        memmove(receiver->buffer, receiver->buffer + receiver->start, receiver->end - receiver->start);
        receiver->end -= receiver->start;
        receiver->start = 0;
    }
    while (receiver->end - receiver->start < size) {
        if (deadline != VKF_NEVER && !await_input(channel, deadline))
            return NULL;
        size_t until = VKF_MIN(receiver->start + size + READ_AHEAD, (size_t)BUFFER_SIZE);
        ssize_t got = recv(channel->socket, receiver->buffer + receiver->end, until - receiver->end, 0);
        if (got == 0 || (got < 0 && errno == ECONNRESET)) {
            channel->ended = !vkf_channel_error(channel);
            bool cut = receiver->in_frame || receiver->end > receiver->start;
            vkf_channel_fail(channel, "the connection was closed%s", cut ? " in the middle of a message" : "");
            return NULL;
        }
        if (got < 0 && !vkf_channel_may_retry(channel, errno))
            return NULL;
        receiver->end += (size_t)VKF_MAX(got, 0);
    }
    receiver->start += size;
    return receiver->buffer + receiver->start - size;
}

static bool read_preamble(struct vkf_channel *channel, uint64_t deadline)
{
    channel->receiver.buffer = malloc(BUFFER_SIZE);
    if (!channel->receiver.buffer)
        return vkf_channel_fail(channel, "out of memory");

    /* Byte by byte, so that a stranger with less to say is turned away at once too. */
    for (size_t i = 0; i < sizeof VKF_PREAMBLE; i++) {
        const uint8_t *byte = take(channel, 1, deadline);
        if (!byte)
            return false;
        if (*byte != (uint8_t)VKF_PREAMBLE[i])
            return vkf_channel_fail(channel, "the peer does not speak vkferry's protocol");
    }
    channel->receiver.greeted = true;
    return true;
}

static bool read_header(struct vkf_channel *channel, struct vkf_frame_header *header, uint64_t deadline)
{
    const uint8_t *bytes = take(channel, sizeof *header, deadline);
    if (!bytes)
        return false;
    memcpy(header, bytes, sizeof *header);

    uint32_t number = channel->receiver.number++;
    if (header->number != number)
        return vkf_channel_fail(channel, "malformed frame: number %u came where %u was due", header->number, number);
    if (header->flags & ~(VKF_FRAME_COMPRESSED | VKF_FRAME_CONTINUED))
        return vkf_channel_fail(channel, "malformed frame: unknown flags %#x", header->flags);
    if (header->size == 0 || header->size > VKF_MAX_FRAME || header->wire_size > header->size ||
        (!(header->flags & VKF_FRAME_COMPRESSED) && header->wire_size != header->size))
        return vkf_channel_fail(channel, "malformed frame: %u bytes sent as %u, with a limit of %d", header->size,
                                header->wire_size, VKF_MAX_FRAME);
    if (header->kind < VKF_KIND_COUNT) {
        channel->receiver.traffic.plain[header->kind] += sizeof *header + header->size;
        channel->receiver.traffic.wire[header->kind] += sizeof *header + header->wire_size;
    }
    return true;
}

static bool join(struct vkf_channel *channel, const struct vkf_frame_header *header, const uint8_t *bytes)
{
    struct vkf_writer *joined = &channel->receiver.joined;
    uint8_t *room = vkf_writer_room(joined, header->size);

    if (!room)
        return vkf_channel_fail(channel, "a message is larger than memory or the limit of %zu bytes", VKF_MAX_MESSAGE);
    if (!(header->flags & VKF_FRAME_COMPRESSED))
        memcpy(room, bytes, header->size);
    else if (LZ4_decompress_safe((const char *)bytes, (char *)room, (int)header->wire_size, (int)header->size) !=
             (int)header->size)
        return vkf_channel_fail(channel, "malformed frame: it does not decompress");
    joined->size += header->size;
    return true;
}

/* Reads frames until one ends with a message's end. */
static bool read_frames(struct vkf_channel *channel, uint64_t deadline)
{
    struct vkf_receiver *receiver = &channel->receiver;
    struct vkf_frame_header header;

    if (receiver->joined.capacity > KEPT_CAPACITY)
        vkf_writer_finish(&receiver->joined);
    vkf_writer_clear(&receiver->joined);
    receiver->in_frame = false;
    do {
        if (!read_header(channel, &header, deadline))
            return false;
        receiver->in_frame = true;
        const uint8_t *bytes = take(channel, header.wire_size, deadline);
        if (!bytes)
            return false;
        if (!header.flags && !receiver->joined.size) {
            receiver->next = bytes;
            receiver->last = bytes + header.size;
            return true;
        }
        if (!join(channel, &header, bytes))
            return false;
    } while (header.flags & VKF_FRAME_CONTINUED);
    receiver->next = receiver->joined.bytes;
    receiver->last = receiver->joined.bytes + receiver->joined.size;
    return true;
}

bool vkf_channel_receive(struct vkf_channel *channel, struct vkf_message *message, uint64_t deadline)
{
    struct vkf_receiver *receiver = &channel->receiver;

    if (vkf_channel_error(channel) || (!receiver->greeted && !read_preamble(channel, deadline)))
        return false;
    if (receiver->next == receiver->last && !read_frames(channel, deadline))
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
