#include "protocol/link/framer.h"

static bool write_all(struct vkf_channel *channel, const void *tail, size_t tail_size)
{
    struct vkf_writer *sealed = &channel->sender.sealed;
    struct iovec parts[] = {{sealed->bytes, sealed->size}, {(void *)tail, tail_size}};

    vkf_writer_clear(sealed);
    return parts[0].iov_len + tail_size == 0 || channel->carrier->write(channel, parts, VKF_COUNT(parts));
}

static bool seal_frame(struct vkf_channel *channel, enum vkf_kind kind, const uint8_t *bytes, uint32_t size,
                       uint8_t flags)
{
    struct vkf_sender *sender = &channel->sender;
    struct vkf_frame_header header = {size, size, sender->number++, (uint16_t)kind, flags, 0};
    uint8_t *room = vkf_writer_room(&sender->sealed, sizeof header + size);
    if (!room)
        return vkf_channel_fail(channel, "out of memory");

    if (!sender->verbatim)
        vkf_pack(&sender->history, &header, bytes, room + sizeof header);
    const size_t packed = header.flags & VKF_FRAME_COMPRESSED ? header.wire_size : 0;
    memcpy(room, &header, sizeof header);
    sender->sealed.size += sizeof header + packed;
    sender->traffic.plain[kind] += sizeof header + size;
    sender->traffic.wire[kind] += sizeof header + header.wire_size;

    if (!packed && size >= VKF_LARGE_MESSAGE)
        return write_all(channel, bytes, size);
    if (!packed)
        vkf_put(&sender->sealed, bytes, size);
    return sender->sealed.size < VKF_LARGE_MESSAGE || write_all(channel, NULL, 0);
}

static bool seal(struct vkf_channel *channel, enum vkf_kind kind, const uint8_t *bytes, size_t size)
{
    for (; size > VKF_MAX_FRAME; bytes += VKF_MAX_FRAME, size -= VKF_MAX_FRAME) {
        if (!seal_frame(channel, kind, bytes, VKF_MAX_FRAME, VKF_FRAME_CONTINUED))
            return false;
    }
    return size == 0 || seal_frame(channel, kind, bytes, (uint32_t)size, 0);
}

bool vkf_framer_send(struct vkf_channel *channel, struct vkf_batch batch)
{
    struct vkf_sender *sender = &channel->sender;

    if (sender->broken || !seal(channel, batch.kind, batch.bytes, batch.size) ||
        (batch.urgency == VKF_FLUSH && !write_all(channel, NULL, 0)))
        sender->broken = true;
    return !sender->broken;
}
