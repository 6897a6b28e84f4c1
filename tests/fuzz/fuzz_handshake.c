/* All that comes before a session's calls, and the records under a resumable one. handshake.h describes an input. */
#include <poll.h>
#include <unistd.h>

#include "protocol/stream/stream.h"
#include "protocol/support/system.h"
#include "server/daemon/routing.h"
#include "tests/fuzz/client.h"
#include "tests/fuzz/connections.h"
#include "tests/fuzz/handshake.h"
#include "tests/fuzz/worker.h"

enum { RESUME_MS = 60000 };

struct input {
    struct vkf_message connections[FUZZ_MOST_CONNECTIONS];
    size_t count;
};

static void greet_client(const struct input *input)
{
    fuzz_worker_greet(vkf_reader_over(input->connections->bytes, input->connections->size), NULL);
}

static void greet_server(const struct input *input)
{
    const struct fuzz_connection connection = fuzz_connection_with(input->connections->bytes, input->connections->size);

    fuzz_client_open(connection.near);
    fuzz_client_close();
    close(connection.far);
}

static void route(const struct vkf_message *peeked, const struct vkf_keyring *keyring)
{
    const size_t size = VKF_MIN(peeked->size, (size_t)VKF_LONGEST_FIRST_RECORD);
    const struct vkf_routing routing = vkf_route_connection(peeked->bytes, size, keyring);

    if (routing.progress == VKF_WAITING)
        fuzz_require(routing.needed > size && routing.needed <= VKF_LONGEST_FIRST_RECORD);
    else if (routing.progress == VKF_FAILED)
        fuzz_require(routing.refusal);
    else
        fuzz_require(routing.route.key == (keyring ? keyring->context : NULL));
}

static void route_plain(const struct input *input)
{
    route(input->connections, NULL);
}

static const struct vkf_key *find_key(const void *key, const char *fingerprint)
{
    return strcmp(((const struct vkf_key *)key)->fingerprint, fingerprint) == 0 ? key : NULL;
}

static void route_tls(const struct input *input)
{
    route(input->connections, &(struct vkf_keyring){find_key, fuzz_key()});
}

/* So that there is something to acknowledge and to send again. */
static void send_something(struct vkf_channel *channel)
{
    vkf_channel_send(channel, VKF_KIND_CALLS, (uint8_t[64]){0}, 64, VKF_FLUSH);
}

static bool read_what_has_come(struct vkf_channel *channel)
{
    for (struct vkf_message message; vkf_channel_poll(channel, &message);)
        ;
    return !vkf_channel_error(channel);
}

/* Does the part of a worker's door, and returns once the stream is done with the connection. */
static void offer(struct vkf_channel *channel, struct vkf_claim *claim, const struct vkf_message *sent)
{
    struct vkf_reader r = vkf_reader_over(sent->bytes, sent->size);
    struct vkf_opening opening;

    vkf_get(&r, &opening, sizeof opening);
    /* No mutation would hit upon the proof. */
    if (opening.proof == 0)
        vkf_opening_sign(&opening, (uint8_t[VKF_SIPHASH_KEY_SIZE]){1});
    if (!vkf_opening_verify(&opening, claim))
        return;

    const struct fuzz_connection connection = fuzz_connection_with(r.at, vkf_reader_left(&r));
    struct pollfd ends[] = {{.fd = connection.far}, {.fd = channel->carrier->hangup(channel), .events = POLLRDHUP}};
    vkf_stream_offer(channel, &(struct vkf_wire){.socket = connection.near}, &opening);
    while (poll(ends, VKF_COUNT(ends), -1) <= 0)
        ;
    close(connection.far);
}

static void serve_stream(const struct input *input)
{
    struct vkf_channel channel;
    struct vkf_claim claim = {0};

    fuzz_require(vkf_channel_init(&channel, -1) && vkf_stream_serve(&channel, RESUME_MS));
    for (size_t i = 0; read_what_has_come(&channel) && i < input->count; i++) {
        send_something(&channel);
        offer(&channel, &claim, &input->connections[i]);
    }
    vkf_channel_finish(&channel);
}

static void dial(const struct input *input, const struct vkf_key *key)
{
    struct fuzz_connection connections[FUZZ_MOST_CONNECTIONS] = {0};
    struct vkf_channel channel;

    for (size_t i = 0; i < input->count; i++) {
        connections[i] = fuzz_connection_with(input->connections[i].bytes, input->connections[i].size);
        if (i > 0)
            fuzz_expect_connect(connections[i].near);
    }
    fuzz_require(vkf_channel_init(&channel, connections[0].near) && vkf_stream_dial(&channel, key));
    send_something(&channel);
    for (struct vkf_message message; vkf_channel_receive(&channel, &message, VKF_NEVER);)
        ;
    vkf_channel_finish(&channel);
    fuzz_forget_connects();
    for (size_t i = 0; i < input->count; i++)
        close(connections[i].far);
}

static void dial_plain(const struct input *input)
{
    dial(input, NULL);
}

static void dial_tls(const struct input *input)
{
    dial(input, fuzz_key());
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static void (*const parts[FUZZ_PART_COUNT])(const struct input *input) = {
        [FUZZ_PART_WORKER] = greet_client,        [FUZZ_PART_DRIVER] = greet_server,
        [FUZZ_PART_PLAIN_PORT] = route_plain,     [FUZZ_PART_TLS_PORT] = route_tls,
        [FUZZ_PART_SERVER_STREAM] = serve_stream, [FUZZ_PART_CLIENT_STREAM] = dial_plain,
        [FUZZ_PART_CLIENT_TLS] = dial_tls,
    };
    struct vkf_reader r = vkf_reader_over(bytes, size);
    struct input input = {0};

    while (input.count < FUZZ_MOST_CONNECTIONS && fuzz_get_message(&r, &input.connections[input.count]))
        input.count++;
    if (input.count)
        parts[input.connections->code % FUZZ_PART_COUNT](&input);
    return 0;
}
