/* The channel's sending half. */
#include <lz4.h>

#include "protocol/link/channel.h"

enum {
    /* Smaller frames share a packet with their neighbours whether compressed or not. */
    WORTH_COMPRESSING = 128,
    /* From here on, a message is framed where it lies and queued bytes leave without a flush. */
    LARGE = 32 << 10,
    SAMPLED_FROM = 128 << 10,
    SAMPLE_SIZE = 4 << 10,
    SAMPLE_COUNT = 4,
};

static bool write_all(struct vkf_channel *channel, const void *tail, size_t tail_size)
{
    struct vkf_writer *sealed = &channel->sender.sealed;
    struct iovec parts[] = {{sealed->bytes, sealed->size}, {(void *)tail, tail_size}};

    vkf_writer_clear(sealed);
    return parts[0].iov_len + tail_size == 0 || channel->carrier->write(channel, parts, VKF_COUNT(parts));
}

/* Returns the compressed size, or 0. Saving under a sixteenth does not pay for decompressing. */
static int compress(const uint8_t *bytes, uint32_t size, uint8_t *out)
{
    return LZ4_compress_default((const char *)bytes, (char *)out, (int)size, (int)(size - size / 16));
}

/* Bulk data is often compressed already, and LZ4 would go over all of it to find that out. */
static bool is_promising(const uint8_t *bytes, uint32_t size)
{
    uint8_t out[SAMPLE_SIZE];

    if (size < SAMPLED_FROM)
        return size >= WORTH_COMPRESSING;
    for (uint32_t i = 0; i < SAMPLE_COUNT; i++) {
        if (compress(bytes + (size - SAMPLE_SIZE) / (SAMPLE_COUNT - 1) * i, SAMPLE_SIZE, out))
            return true;
    }
    return false;
}

static bool seal_frame(struct vkf_channel *channel, enum vkf_kind kind, const uint8_t *bytes, uint32_t size,
                       uint16_t flags)
{
    struct vkf_sender *sender = &channel->sender;
    struct vkf_frame_header header = {size, size, sender->number++, (uint16_t)kind, flags};
    uint8_t *room = vkf_writer_room(&sender->sealed, sizeof header + size);
    if (!room)
        return vkf_channel_fail(channel, "out of memory");

    int packed = is_promising(bytes, size) ? compress(bytes, size, room + sizeof header) : 0;
    if (packed > 0) {
        header.wire_size = (uint32_t)packed;
        header.flags |= VKF_FRAME_COMPRESSED;
    }
    memcpy(room, &header, sizeof header);
    sender->sealed.size += sizeof header + (size_t)packed;
    sender->traffic.plain[kind] += sizeof header + size;
    sender->traffic.wire[kind] += sizeof header + header.wire_size;

    if (!packed && size >= LARGE)
        return write_all(channel, bytes, size);
    if (!packed)
        vkf_put(&sender->sealed, bytes, size);
    return sender->sealed.size < LARGE || write_all(channel, NULL, 0);
}

static bool seal(struct vkf_channel *channel, enum vkf_kind kind, const uint8_t *bytes, size_t size)
{
    for (; size > VKF_MAX_FRAME; bytes += VKF_MAX_FRAME, size -= VKF_MAX_FRAME) {
        if (!seal_frame(channel, kind, bytes, VKF_MAX_FRAME, VKF_FRAME_CONTINUED))
            return false;
    }
    return size == 0 || seal_frame(channel, kind, bytes, (uint32_t)size, 0);
}

static bool seal_open(struct vkf_channel *channel)
{
    struct vkf_sender *sender = &channel->sender;
    bool sealed = seal(channel, sender->kind, sender->open.bytes, sender->open.size);

    vkf_writer_clear(&sender->open);
    return sealed;
}

static bool queue(struct vkf_channel *channel, enum vkf_kind kind, const void *bytes, size_t size)
{
    struct vkf_sender *sender = &channel->sender;

    if ((kind != sender->kind || size >= LARGE) && !seal_open(channel))
        return false;
    if (size >= LARGE)
        return seal(channel, kind, bytes, size);

    sender->kind = kind;
    vkf_put(&sender->open, bytes, size);
    if (sender->open.failed)
        return vkf_channel_fail(channel, "out of memory");
    return sender->open.size < LARGE || (seal_open(channel) && write_all(channel, NULL, 0));
}

bool vkf_channel_send(struct vkf_channel *channel, enum vkf_kind kind, const void *bytes, size_t size,
                      enum vkf_urgency urgency)
{
    /* A thread that was cancelled in mid-frame would take the lock with it. */
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&channel->sender.lock);

    bool sent = !channel->sender.broken && (size == 0 || queue(channel, kind, bytes, size));
    if (sent && urgency == VKF_FLUSH)
        sent = seal_open(channel) && write_all(channel, NULL, 0);
    channel->sender.broken = !sent;

    pthread_mutex_unlock(&channel->sender.lock);
    pthread_setcancelstate(cancel_state, NULL);
    return sent;
}

bool vkf_channel_flush(struct vkf_channel *channel)
{
    return vkf_channel_send(channel, VKF_KIND_CALLS, NULL, 0, VKF_FLUSH);
}
