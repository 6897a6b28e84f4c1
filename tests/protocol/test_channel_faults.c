/* A channel whose peer sends something else than frames, stops or goes away. */
#include <sys/socket.h>

#include "tests/protocol/pair.h"

/* A message with code 9 and no bytes. */
static const uint8_t empty_message[8] = {9};

static void assert_fails_by(struct pair *pair, uint64_t deadline, const char *cause)
{
    struct vkf_message message;

    /* Twice, because the first cause sticks. */
    for (int i = 0; i < 2; i++) {
        assert_false(vkf_channel_receive(&pair->far, &message, deadline));
        assert_string_equal(vkf_channel_error(&pair->far), cause);
    }
}

static void assert_fails(struct pair *pair, const char *cause)
{
    assert_fails_by(pair, vkf_deadline(VKF_SECONDS(60)), cause);
}

static void write_frame(struct pair *pair, struct vkf_frame_header header, const void *bytes)
{
    pair_write(pair, &header, sizeof header);
    if (bytes)
        pair_write(pair, bytes, header.wire_size);
}

static void start_afresh(void **state)
{
    pair_destroy(state);
    pair_create(state);
}

static void another_protocol_is_turned_away_at_its_first_byte(void **state)
{
    pair_write(*state, "G", 1);
    assert_fails(*state, "the peer does not speak vkferry's protocol");
}

static void each_malformed_frame_has_its_cause(void **state)
{
    const struct {
        struct vkf_frame_header header;
        const void *bytes;
        const char *cause;
    } cases[] = {
        {{8, 8, 1, 0, 0, 0}, NULL, "malformed frame: number 1 came where 0 was due"},
        {{8, 8, 0, 0, 64, 0}, NULL, "malformed frame: unknown flags 0x40"},
        {{8, 8, 0, 0, VKF_FRAME_DIFFERENCES, 0}, empty_message, "malformed frame: its flags contradict each other"},
        {{8, 8, 0, 0, VKF_FRAME_XORED, 0}, empty_message, "malformed frame: its flags contradict each other"},
        {{8, 8, 0, 0, VKF_FRAME_KEPT, VKF_SLOTS},
         empty_message,
         "malformed frame: it does not fit the slot that it names"},
        {{8, VKF_SMALL_SLOT_SIZE + 1, 0, 0, VKF_FRAME_KEPT | VKF_FRAME_COMPRESSED, VKF_LARGE_SLOTS},
         empty_message,
         "malformed frame: it does not fit the slot that it names"},
        {{0, 0, 0, 0, 0, 0}, NULL, "malformed frame: 0 bytes sent as 0, with a limit of 262144"},
        {{8, 9, 0, 0, 0, 0}, NULL, "malformed frame: 9 bytes sent as 8, with a limit of 262144"},
        {{9, 8, 0, 0, VKF_FRAME_COMPRESSED, 0}, NULL, "malformed frame: 8 bytes sent as 9, with a limit of 262144"},
        {{262145, 262145, 0, 0, 0, 0}, NULL, "malformed frame: 262145 bytes sent as 262145, with a limit of 262144"},
        {{0, 8, 0, 0, VKF_FRAME_COMPRESSED, 0}, NULL, "malformed frame: it does not decompress"},
        {{4, 64, 0, 0, VKF_FRAME_COMPRESSED, 0}, "\xff\xff\xff\xff", "malformed frame: it does not decompress"},
        /* Valid LZ4, of three bytes. */
        {{4, 64, 0, 0, VKF_FRAME_COMPRESSED, 0}, "\x30xyz", "malformed frame: it does not decompress"},
        {{7, 7, 0, 0, 0, 0}, empty_message, "malformed frame: a message runs past its end"},
        {{8, 8, 0, 0, 0, 0}, (uint32_t[]){9, 1}, "malformed frame: a message runs past its end"},
    };

    for (size_t i = 0; i < VKF_COUNT(cases); i++) {
        start_afresh(state);
        struct pair *pair = *state;
        pair_write(pair, VKF_PREAMBLE, sizeof VKF_PREAMBLE);
        write_frame(pair, cases[i].header, cases[i].bytes);
        assert_fails(pair, cases[i].cause);
        assert_false(pair->far.ended);
    }
}

static void a_repeated_frame_is_refused(void **state)
{
    assert_true(pair_send(*state, VKF_KIND_CALLS, 9, NULL, 0, VKF_FLUSH));
    write_frame(*state, (struct vkf_frame_header){.wire_size = 8, .size = 8}, empty_message);
    pair_assert_receives(*state, 9, NULL, 0);
    assert_fails(*state, "malformed frame: number 0 came where 1 was due");
}

static void a_frame_of_an_unknown_kind_is_delivered(void **state)
{
    pair_write(*state, VKF_PREAMBLE, sizeof VKF_PREAMBLE);
    write_frame(*state, (struct vkf_frame_header){.wire_size = 8, .size = 8, .kind = UINT16_MAX}, empty_message);
    pair_assert_receives(*state, 9, NULL, 0);
}

static void closing_is_told_apart_from_closing_in_mid_message(void **state)
{
    const struct {
        struct vkf_frame_header first;
        uint32_t code;
        struct vkf_frame_header second;
        uint32_t length;
    } split = {{4, 4, 1, 0, VKF_FRAME_CONTINUED, 0}, 9, {4, 4, 2, 0, 0, 0}, 0};

    for (size_t size = 0; size <= sizeof split; size++) {
        start_afresh(state);
        struct pair *pair = *state;
        assert_true(pair_send(pair, VKF_KIND_CALLS, 8, "whole", 5, VKF_FLUSH));
        pair_write(pair, &split, size);
        shutdown(pair->near.socket, SHUT_WR);

        pair_assert_receives(pair, 8, "whole", 5);
        if (size == sizeof split)
            pair_assert_receives(pair, 9, NULL, 0);
        assert_fails(pair, size % sizeof split ? "the connection was closed in the middle of a message"
                                               : "the connection was closed");
        assert_true(pair->far.ended);
    }
}

static void a_silent_peer_fails_the_deadline(void **state)
{
    uint64_t deadline = vkf_deadline(VKF_MILLISECONDS(10));

    assert_fails_by(*state, deadline, "no answer came in time");
    assert_true(vkf_now() >= deadline);
}

static void a_peer_that_stalls_in_mid_frame_fails_the_deadline(void **state)
{
    pair_write(*state, VKF_PREAMBLE, sizeof VKF_PREAMBLE);
    write_frame(*state, (struct vkf_frame_header){.wire_size = 8, .size = 8}, NULL);
    assert_fails_by(*state, vkf_deadline(VKF_MILLISECONDS(10)), "no answer came in time");
}

static void a_distant_deadline_does_not_overflow(void **state)
{
    struct pair *pair = *state;
    struct vkf_message message;

    assert_true(pair_send(pair, VKF_KIND_CALLS, 9, NULL, 0, VKF_FLUSH));
    assert_true(vkf_channel_receive(&pair->far, &message, vkf_deadline(VKF_MILLISECONDS(INT32_MAX) + 999999)));
}

static void sending_to_a_peer_that_has_gone_fails_without_a_signal(void **state)
{
    struct pair *pair = *state;

    shutdown(pair->far.socket, SHUT_RDWR);
    assert_false(pair_send(pair, VKF_KIND_CALLS, 9, NULL, 0, VKF_FLUSH));
    assert_false(pair_send(pair, VKF_KIND_CALLS, 9, NULL, 0, VKF_QUEUE));
}

static void a_failed_channel_can_still_say_why(void **state)
{
    struct pair *pair = *state;

    vkf_channel_fail(&pair->near, "it broke");
    assert_true(pair_send(pair, VKF_KIND_CONTROL, 1, "why", 3, VKF_FLUSH));
    pair_assert_receives(pair, 1, "why", 3);
}

static void *fail_channel(void *channel)
{
    vkf_channel_fail(channel, "another thread gave up");
    return NULL;
}

static void a_failure_wakes_the_receiver(void **state)
{
    struct pair *pair = *state;
    pthread_t thread;

    assert_int_equal(pthread_create(&thread, NULL, fail_channel, &pair->far), 0);
    assert_fails_by(pair, VKF_NEVER, "another thread gave up");
    pthread_join(thread, NULL);
    assert_false(pair->far.ended);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PAIR_TEST(another_protocol_is_turned_away_at_its_first_byte),
        PAIR_TEST(each_malformed_frame_has_its_cause),
        PAIR_TEST(a_repeated_frame_is_refused),
        PAIR_TEST(a_frame_of_an_unknown_kind_is_delivered),
        PAIR_TEST(closing_is_told_apart_from_closing_in_mid_message),
        PAIR_TEST(a_silent_peer_fails_the_deadline),
        PAIR_TEST(a_peer_that_stalls_in_mid_frame_fails_the_deadline),
        PAIR_TEST(a_distant_deadline_does_not_overflow),
        PAIR_TEST(sending_to_a_peer_that_has_gone_fails_without_a_signal),
        PAIR_TEST(a_failed_channel_can_still_say_why),
        PAIR_TEST(a_failure_wakes_the_receiver),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
