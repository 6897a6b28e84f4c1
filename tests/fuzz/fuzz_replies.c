/* What the driver reads: replies, notices and presented frames. An input is the messages of a server. They answer a
 * small program, and each of its calls that waits releases them up to the next reply. */
#include <sys/socket.h>

#include "protocol/frames/decoder.h"
#include "protocol/frames/lossless.h"
#include "protocol/link/messages.h"
#include "protocol/support/system.h"
#include "tests/fuzz/client.h"
#include "tests/fuzz/connections.h"
#include "tests/fuzz/replies.h"
#include "tests/fuzz/stream.h"
#include "tests/fuzz/worker.h"

struct server {
    struct vkf_channel channel;
    struct vkf_reader script;
};

/* A reply gets the awaited tag in place of any but 0. */
static bool send_message(struct vkf_channel *channel, const struct vkf_message *message, uint32_t tag)
{
    struct vkf_reader r = vkf_reader_over(message->bytes, message->size);
    struct vkf_writer w = {0};

    fuzz_put_message(&w, message);
    if (message->code == VKF_MESSAGE_REPLY && vkf_get_u32(&r))
        memcpy(w.bytes + w.size - message->size, &tag, sizeof tag);
    const bool sent = vkf_channel_send(channel, VKF_KIND_REPLIES, w.bytes, w.size, VKF_QUEUE);
    vkf_writer_finish(&w);
    return sent;
}

static bool answer(struct server *server, uint32_t tag)
{
    struct vkf_channel *channel = &server->channel;
    struct vkf_message message = {0};
    bool more = true;

    while (message.code != VKF_MESSAGE_REPLY && (more = fuzz_get_message(&server->script, &message)))
        send_message(channel, &message, tag);
    return vkf_channel_flush(channel) && more;
}

/* The real worker's, made once. */
static struct vkf_reader usual_welcome(void)
{
    static struct vkf_writer welcome;
    struct vkf_writer hello = {0};
    struct vkf_writer up = {0};
    struct vkf_writer down = {0};

    if (!welcome.size) {
        fuzz_put_hello(&hello);
        fuzz_frame(&up, hello.bytes, hello.size);
        fuzz_worker_greet(vkf_reader_over(up.bytes, up.size), &down);
        free(fuzz_unframe(&welcome, down.bytes, down.size, 0));
    }
    vkf_writer_finish(&hello);
    vkf_writer_finish(&up);
    vkf_writer_finish(&down);
    return vkf_reader_over(welcome.bytes, welcome.size);
}

/* An input may begin with a welcome of its own. */
static void greet(struct server *server)
{
    struct vkf_reader peek = server->script;
    struct vkf_reader usual = usual_welcome();
    struct vkf_message message;

    if (vkf_channel_receive(&server->channel, &message, VKF_NEVER) &&
        fuzz_get_message(vkf_get_u32(&peek) == VKF_MESSAGE_CONTROL ? &server->script : &usual, &message))
        send_message(&server->channel, &message, 0);
    vkf_channel_flush(&server->channel);
}

static void *serve(void *argument)
{
    struct server *server = argument;
    struct vkf_channel *channel = &server->channel;

    greet(server);
    for (struct vkf_message call; vkf_channel_receive(channel, &call, VKF_NEVER);) {
        struct vkf_reader r = vkf_reader_over(call.bytes, call.size);
        const uint32_t tag = vkf_get_u32(&r);
        if (call.code != VKF_MESSAGE_CONTROL && tag && !answer(server, tag))
            break;
    }
    vkf_channel_shut(channel, SHUT_RDWR);
    return NULL;
}

static void run_program(struct vkf_reader script)
{
    struct server server = {.script = script};
    const struct fuzz_connection connection = fuzz_connection_create();
    pthread_t thread;

    fuzz_require(vkf_channel_init(&server.channel, connection.far));
    fuzz_require(pthread_create(&thread, NULL, serve, &server) == 0);
    if (fuzz_client_open(connection.near))
        fuzz_client_work(0);
    vkf_channel_shut(&server.channel, SHUT_RDWR);
    fuzz_client_close();
    pthread_join(thread, NULL);
    vkf_channel_finish(&server.channel);
}

static void decode_reply(struct vkf_reader *r)
{
    const uint32_t opcode = vkf_get_u32(r);
    struct sampler sampler = {.random = {vkf_get_u32(r)}};

    for (const struct subject *subject = subjects; subject->type; subject++) {
        if (subject->get_reply && subject->opcode == opcode)
            subject->get_reply(r, sample_value(&sampler, subject->type));
    }
    sampler_release(&sampler);
}

static void decode_update(struct vkf_reader *r, struct vkf_decoder **decoder)
{
    static struct vkf_tile_group scratch;
    static struct vkf_picture picture;

    if (!picture.pixels) {
        picture = vkf_picture_of(FUZZ_PICTURE_EXTENT);
        picture.pixels = calloc(1, vkf_picture_size(&picture));
    }
    vkf_get_tiles(r, &picture, &scratch);
    if (r->error || !vkf_reader_left(r))
        return;
    if (!*decoder)
        *decoder = vkf_decoder_create(&picture, &(const char *){NULL});
    fuzz_require(*decoder);
    vkf_get_video(r, *decoder, &picture);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct vkf_reader input = vkf_reader_over(bytes, size);
    struct vkf_decoder *decoder = NULL;
    bool has_script = false;

    for (struct vkf_message message; fuzz_get_message(&input, &message);) {
        struct vkf_reader r = vkf_reader_over(message.bytes, message.size);
        if (message.code == FUZZ_MESSAGE_SAMPLE_REPLY)
            decode_reply(&r);
        else if (message.code == FUZZ_MESSAGE_UPDATE)
            decode_update(&r, &decoder);
        has_script |= message.code == VKF_MESSAGE_REPLY;
    }
    vkf_decoder_destroy(decoder);
    if (has_script)
        run_program(vkf_reader_over(bytes, size));
    return 0;
}
