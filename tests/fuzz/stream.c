#include "tests/fuzz/stream.h"

#include "protocol/support/system.h"

/* A few bytes of input can stand for a great many. */
#define MOST_MESSAGE_BYTES VKF_MIB(2)

static struct fuzz_stream *stream_of(const struct vkf_channel *channel)
{
    return (struct fuzz_stream *)channel->carrier;
}

static bool write_bytes(struct vkf_channel *channel, struct iovec *parts, size_t count)
{
    struct vkf_writer *output = stream_of(channel)->output;

    for (size_t i = 0; output && i < count; i++)
        vkf_put(output, parts[i].iov_base, parts[i].iov_len);
    return true;
}

static ssize_t read_bytes(struct vkf_channel *channel, void *bytes, size_t size)
{
    struct fuzz_stream *stream = stream_of(channel);

    if (!vkf_reader_left(&stream->input))
        return VKF_READ_ENDED;
    if (stream->pausing)
        return 0;
    size = VKF_MIN(size, vkf_reader_left(&stream->input));
    if (stream->step) {
        size = VKF_MIN(size, stream->step);
        stream->pausing = true;
    }
    vkf_get(&stream->input, bytes, size);
    return (ssize_t)size;
}

static void end_pause(struct vkf_channel *channel, uint64_t deadline VKF_UNUSED)
{
    stream_of(channel)->pausing = false;
}

void fuzz_stream_attach(struct fuzz_stream *stream, struct vkf_channel *channel)
{
    stream->carrier = vkf_socket_carrier;
    stream->carrier.write = write_bytes;
    stream->carrier.read = read_bytes;
    stream->carrier.await = end_pause;
    channel->carrier = &stream->carrier;
}

void fuzz_frame(struct vkf_writer *wire, const void *messages, size_t size)
{
    struct fuzz_stream stream = {.output = wire};
    struct vkf_channel channel;
    struct vkf_reader r = vkf_reader_over(messages, size);
    struct vkf_message message;

    fuzz_require(vkf_channel_init(&channel, -1));
    fuzz_stream_attach(&stream, &channel);
    channel.sender.history.sends_differences = true;
    for (const uint8_t *start = r.at; fuzz_get_message(&r, &message); start = r.at)
        fuzz_require(vkf_channel_send(&channel, message.code % VKF_KIND_COUNT, start, r.at - start, VKF_FLUSH));
    fuzz_require(vkf_channel_drain(&channel));
    vkf_channel_finish(&channel);
}

char *fuzz_unframe(struct vkf_writer *messages, const void *wire, size_t size, size_t step)
{
    struct fuzz_stream stream = {.input = vkf_reader_over(wire, size), .step = step};
    struct vkf_channel channel;
    struct vkf_message message;

    fuzz_require(vkf_channel_init(&channel, -1));
    fuzz_stream_attach(&stream, &channel);
    channel.receiver.limit = MOST_MESSAGE_BYTES;
    while (vkf_channel_receive(&channel, &message, VKF_NEVER)) {
        fuzz_put_message(messages, &message);
        if (messages->size > MOST_MESSAGE_BYTES)
            vkf_channel_fail(&channel, "that is enough");
    }

    char *cause = strdup(vkf_channel_error(&channel));
    vkf_channel_finish(&channel);
    return cause;
}
