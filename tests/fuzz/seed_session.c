#include "protocol/support/system.h"
#include "server/worker/greeting.h"
#include "tests/fuzz/client.h"
#include "tests/fuzz/connections.h"
#include "tests/fuzz/null_driver.h"
#include "tests/fuzz/seeds.h"
#include "tests/fuzz/stream.h"
#include "tests/fuzz/worker.h"

/* All that the worker has read and written. */
static struct vkf_writer up, down;

static ssize_t read_and_keep(struct vkf_channel *channel, void *bytes, size_t size)
{
    ssize_t got = vkf_socket_carrier.read(channel, bytes, size);

    vkf_put(&up, bytes, VKF_MAX(got, 0));
    return got;
}

static bool keep_and_write(struct vkf_channel *channel, struct iovec *parts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        vkf_put(&down, parts[i].iov_base, parts[i].iov_len);
    return vkf_socket_carrier.write(channel, parts, count);
}

static void *serve(void *argument)
{
    struct vkf_session *session = argument;

    vkf_greet(session);
    fuzz_worker_serve();
    fuzz_require(!session->failed);
    fuzz_worker_close();
    return NULL;
}

static void record_session(void)
{
    const struct fuzz_connection connection = fuzz_connection_create();
    struct vkf_session *session = fuzz_worker_open(connection.far);
    struct vkf_carrier tap = vkf_socket_carrier;
    pthread_t thread;

    tap.read = read_and_keep;
    tap.write = keep_and_write;
    session->channel.carrier = &tap;
    fuzz_require(pthread_create(&thread, NULL, serve, session) == 0);
    fuzz_require(fuzz_client_open(connection.near) && fuzz_client_work(VKF_SECONDS(60)));
    fuzz_client_close();
    pthread_join(thread, NULL);
}

static void seed_direction(struct vkf_writer *wire, enum fuzz_part reader, const char *fuzzer)
{
    struct vkf_writer messages = {0};
    struct vkf_writer w = {0};
    struct vkf_message first;

    vkf_put(&w, &(uint8_t){0}, 1);
    vkf_put(&w, wire->bytes, wire->size);
    seed_write("frames", &w);

    free(fuzz_unframe(&messages, wire->bytes, wire->size, 0));
    struct vkf_reader r = vkf_reader_over(messages.bytes, messages.size);
    fuzz_require(fuzz_get_message(&r, &first));
    seed_put_first_frame(&w, &first);
    seed_connection(reader, w.bytes, w.size);
    vkf_writer_clear(&w);
    vkf_put(&w, r.at, vkf_reader_left(&r));
    seed_write(fuzzer, &w);
    if (reader == FUZZ_PART_DRIVER)
        seed_write(fuzzer, &messages);
    vkf_writer_finish(&messages);
    vkf_writer_finish(wire);
}

void seed_from_session(void)
{
    for (int every = 0; every < 2; every++) {
        null_has_every_extension = every;
        record_session();
        seed_direction(&up, FUZZ_PART_WORKER, "calls");
        seed_direction(&down, FUZZ_PART_DRIVER, "replies");
    }
}
