/* Messages between two channels. */
#include <sys/socket.h>

#include "protocol/link/control.h"
#include "tests/protocol/pair.h"
#include "tests/support/random.h"

enum { POOL_SIZE = 4 << 20, THREADS = 8, MESSAGES = 150, OVERHEAD = sizeof(struct vkf_frame_header) + 8 };

/* Noise, with stretches that compress in its second half. */
static uint8_t pool[POOL_SIZE];
static uint64_t seed;

static int fill_pool(VKF_UNUSED void **state)
{
    struct vkf_random random;

    vkf_random_init(&random, 1);
    vkf_random_fill(&random, pool, sizeof pool);
    for (size_t at = POOL_SIZE / 2; at < POOL_SIZE; at += VKF_KIB(512))
        memset(pool + at, 7, VKF_KIB(300));
    seed = vkf_random_next(&random);
    return 0;
}

static bool has_input(struct pair *pair)
{
    return recv(pair->far.socket, &(char){0}, 1, MSG_PEEK | MSG_DONTWAIT) == 1;
}

static void queued_messages_wait_for_a_flush_and_keep_their_order(void **state)
{
    const enum vkf_kind kinds[] = {VKF_KIND_CALLS, VKF_KIND_CALLS, VKF_KIND_MEMORY, VKF_KIND_CALLS};
    struct pair *pair = *state;

    for (uint32_t i = 0; i < VKF_COUNT(kinds); i++)
        assert_true(pair_send(pair, kinds[i], i, pool, i, VKF_QUEUE));
    assert_false(has_input(pair));
    assert_true(vkf_channel_flush(&pair->near));
    for (uint32_t i = 0; i < VKF_COUNT(kinds); i++)
        pair_assert_receives(pair, i, pool, i);
    assert_int_equal(pair->far.receiver.number, 3);
}

static void a_long_queue_leaves_without_a_flush(void **state)
{
    for (unsigned i = 0; i < 40; i++)
        assert_true(pair_send(*state, VKF_KIND_CALLS, 9, pool + i * 1000, 1000, VKF_QUEUE));
    assert_true(has_input(*state));
}

/* What the message took on the wire, on which both ends must agree. */
static uint64_t wire_size(struct pair *pair, enum vkf_kind kind, const void *bytes, size_t size)
{
    assert_true(pair_send(pair, kind, 9, bytes, size, VKF_FLUSH));
    pair_assert_receives(pair, 9, bytes, size);
    assert_int_equal(pair->near.sender.traffic.plain[kind], size + OVERHEAD);
    assert_int_equal(pair->far.receiver.traffic.plain[kind], size + OVERHEAD);
    assert_int_equal(pair->near.sender.traffic.wire[kind], pair->far.receiver.traffic.wire[kind]);
    return pair->far.receiver.traffic.wire[kind];
}

static void frames_are_compressed_only_where_it_pays(void **state)
{
    const uint8_t *even = pool + POOL_SIZE / 2;

    assert_in_range(wire_size(*state, VKF_KIND_CALLS, even, 20000), OVERHEAD, 1000);
    assert_int_equal(wire_size(*state, VKF_KIND_MEMORY, pool, 20000), 20000 + OVERHEAD);
    assert_int_equal(wire_size(*state, VKF_KIND_REPLIES, even, 100), 100 + OVERHEAD);
    assert_int_equal(wire_size(*state, VKF_KIND_COMMANDS, even - 19500, 20000), 20000 + OVERHEAD);
}

/* The receiver draws the same numbers as the sender, and so knows what is due. */
struct stream {
    struct pair *pair;
    struct vkf_random random;
    pthread_t thread;
    uint32_t code;
    bool failed;
};

struct draw {
    const uint8_t *bytes;
    size_t size;
    enum vkf_kind kind;
    enum vkf_urgency urgency;
};

static struct draw draw(struct vkf_random *random)
{
    const size_t edges[] = {32 << 10, VKF_MAX_FRAME, 2 * VKF_MAX_FRAME, 5 * VKF_MAX_FRAME};
    struct draw next = {.size = vkf_random_below(random, 3000)};

    /* With its header, such a message ends on an edge or a byte beside it. */
    if (vkf_random_below(random, 8) == 0) {
        next.size = edges[vkf_random_below(random, VKF_COUNT(edges))];
        next.size -= vkf_random_between(random, 7, 9);
    }
    next.bytes = pool + vkf_random_below(random, POOL_SIZE - next.size);
    next.kind = (enum vkf_kind)vkf_random_below(random, VKF_KIND_COUNT);
    next.urgency = vkf_random_below(random, 8) ? VKF_QUEUE : VKF_FLUSH;
    return next;
}

static void *send_stream(void *argument)
{
    struct stream *stream = argument;

    for (unsigned i = 0; i < MESSAGES; i++) {
        struct draw next = draw(&stream->random);
        stream->failed |= !pair_send(stream->pair, next.kind, stream->code, next.bytes, next.size, next.urgency);
    }
    stream->failed |= !vkf_channel_flush(&stream->pair->near);
    return NULL;
}

static void assert_streams_arrive(struct pair *pair, uint32_t count)
{
    static struct stream streams[THREADS];
    struct vkf_random due[THREADS];

    for (uint32_t i = 0; i < count; i++) {
        due[i].state = seed + i;
        streams[i] = (struct stream){.pair = pair, .random = due[i], .code = i};
        assert_int_equal(pthread_create(&streams[i].thread, NULL, send_stream, &streams[i]), 0);
    }
    for (uint32_t i = 0; i < count * MESSAGES; i++) {
        struct vkf_message message = pair_receive(pair);
        assert_in_range(message.code, 0, count - 1);
        struct draw next = draw(&due[message.code]);
        assert_int_equal(message.size, next.size);
        assert_int_equal(memcmp(message.bytes, next.bytes, next.size), 0);
    }
    for (uint32_t i = 0; i < count; i++) {
        pthread_join(streams[i].thread, NULL);
        assert_false(streams[i].failed);
    }
    assert_false(vkf_channel_poll(&pair->far, &(struct vkf_message){0}));
}

static void messages_smaller_and_larger_than_a_frame_arrive_in_order(void **state)
{
    assert_streams_arrive(*state, 1);
}

static void each_of_many_threads_keeps_its_order(void **state)
{
    assert_streams_arrive(*state, THREADS);
}

static void each_of_many_threads_keeps_its_order_in_a_ring(void **state)
{
    pair_use_ring(*state);
    assert_streams_arrive(*state, THREADS);
}

/* Nobody reads yet, and the socket holds far less. */
static void sending_a_long_recording_waits_neither_for_compression_nor_for_the_link(void **state)
{
    assert_true(pair_send(*state, VKF_KIND_COMMANDS, 8, pool, POOL_SIZE / 2, VKF_FLUSH));
    assert_true(pair_send(*state, VKF_KIND_CALLS, 9, "submit", 6, VKF_FLUSH));
    pair_assert_receives(*state, 8, pool, POOL_SIZE / 2);
    pair_assert_receives(*state, 9, "submit", 6);
}

static void a_channel_finishes_with_its_backlog_stuck(void **state)
{
    assert_true(pair_send(*state, VKF_KIND_COMMANDS, 8, pool, POOL_SIZE / 2, VKF_FLUSH));
}

static void a_control_message_keeps_its_fields(void **state)
{
    struct pair *pair = *state;
    Vkf__Failure failure = VKF__FAILURE__INIT;
    Vkf__Control control = VKF__CONTROL__INIT;

    failure.reason = "100% full";
    control.body_case = VKF__CONTROL__BODY_FAILURE;
    control.failure = &failure;
    assert_true(vkf_control_send(&pair->near, &control));

    struct vkf_message message = pair_receive(pair);
    Vkf__Control *got = vkf_control_unpack(&message);
    assert_int_equal(got->body_case, VKF__CONTROL__BODY_FAILURE);
    assert_string_equal(got->failure->reason, failure.reason);
    vkf__control__free_unpacked(got, NULL);

    assert_null(vkf_control_unpack(&(struct vkf_message){message.code + 1, message.bytes, message.size}));
    assert_null(vkf_control_unpack(&(struct vkf_message){message.code, message.bytes, message.size - 1}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PAIR_TEST(queued_messages_wait_for_a_flush_and_keep_their_order),
        PAIR_TEST(a_long_queue_leaves_without_a_flush),
        PAIR_TEST(frames_are_compressed_only_where_it_pays),
        PAIR_TEST(messages_smaller_and_larger_than_a_frame_arrive_in_order),
        PAIR_TEST(each_of_many_threads_keeps_its_order),
        PAIR_TEST(each_of_many_threads_keeps_its_order_in_a_ring),
        PAIR_TEST(sending_a_long_recording_waits_neither_for_compression_nor_for_the_link),
        PAIR_TEST(a_channel_finishes_with_its_backlog_stuck),
        PAIR_TEST(a_control_message_keeps_its_fields),
    };
    return cmocka_run_group_tests(tests, fill_pool, NULL);
}
