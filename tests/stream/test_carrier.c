/* The stream's parts within one process. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/stream/openssl.h"
#include "protocol/stream/stream.h"
#include "protocol/stream/suites.h"
#include "protocol/support/system.h"
#include "tests/stream/client.h"

#define PATIENCE vkf_deadline(VKF_RIG_PATIENCE_NS)

enum { PIECE = 100003 };

/* The expected values are those of `openssl mac -macopt size:8 SIPHASH`, for a key and messages that count from 0. */
static void siphash_equals_openssls(VKF_UNUSED void **state)
{
    uint8_t bytes[64];

    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)i;
    assert_int_equal(vkf_siphash(bytes, bytes, 0), 0x726fdb47dd0e0e31);
    assert_int_equal(vkf_siphash(bytes, bytes, 15), 0xa129ca6149be45e5);
    assert_int_equal(vkf_siphash(bytes, bytes, 64), 0xacd2c40b8502cad8);
}

static void an_opening_is_good_once_and_only_as_it_was_signed(VKF_UNUSED void **state)
{
    const uint8_t secret[VKF_SIPHASH_KEY_SIZE] = {1, 2, 3};
    struct vkf_opening first = {.attempt = 1, .fresh = 1};
    struct vkf_opening second = {.attempt = 2, .received = 99};
    struct vkf_claim claim = {0};

    vkf_opening_sign(&first, secret);
    vkf_opening_sign(&second, secret);
    assert_false(vkf_opening_verify(&second, &claim));
    assert_true(vkf_opening_verify(&first, &claim));
    for (size_t i = 0; i < sizeof second; i++) {
        struct vkf_opening altered = second;
        ((uint8_t *)&altered)[i] ^= 4;
        assert_false(vkf_opening_verify(&altered, &claim));
    }

    struct vkf_opening usurper = {.attempt = 9, .fresh = 1};
    vkf_opening_sign(&usurper, (uint8_t[VKF_SIPHASH_KEY_SIZE]){7});
    assert_false(vkf_opening_verify(&usurper, &claim));
    assert_true(vkf_opening_verify(&second, &claim));
    assert_false(vkf_opening_verify(&second, &claim));
    assert_false(vkf_opening_verify(&first, &claim));
}

static const struct vkf_key *always(const void *key, VKF_UNUSED const char *fingerprint)
{
    return key;
}

static void deliver(struct vkf_tls *from, struct vkf_tls *to)
{
    memcpy(to->inbox.bytes, from->outbox.bytes, from->outbox.end);
    to->inbox.start = 0;
    to->inbox.end = from->outbox.end;
    from->outbox.end = 0;
}

static void the_fingerprint_alone_opens_nothing(VKF_UNUSED void **state)
{
    struct vkf_key key;
    struct vkf_route route;

    assert_null(vkf_tls_prepare());
    assert_true(vkf_key_derive(&key, VKF_RIG_TOKEN));
    struct vkf_key forged = key;
    forged.secret[0] ^= 1;

    struct vkf_tls *client =
        vkf_tls_create_client(&(struct vkf_route){.key = &key, .session = {{0xab, 1}}, .fresh = false});
    assert_int_equal(vkf_tls_shake(client), VKF_WAITING);
    const struct vkf_tls_box *hello = &client->outbox;
    assert_int_equal(vkf_tls_route(hello->bytes, hello->end, (struct vkf_keyring){always, &forged}, &route),
                     VKF_ALERT_HANDSHAKE);
    assert_int_equal(vkf_tls_route(hello->bytes, hello->end, (struct vkf_keyring){always, &key}, &route), 0);
    assert_memory_equal(&route.session, &client->route.session, sizeof route.session);
    assert_false(route.fresh);
    assert_int_equal(vkf_openssl->ERR_peek_last_error(), 0);
    vkf_tls_destroy(client);
}

/* A server has to take either, whichever is quicker for itself. */
static void offer_only(struct vkf_tls *client, const char *suite)
{
    struct {
        VKF_SYMBOL_MEMBER(SSL_set_ciphersuites)
    } loaded;
    const struct vkf_symbol symbols[] = {VKF_SYMBOL_ROW(SSL_set_ciphersuites){0}};
    char cause[256];

    assert_true(vkf_library_load("libssl.so.3", symbols, cause, sizeof cause));
    assert_true(loaded.SSL_set_ciphersuites(client->ssl, suite));
}

static void keys_are_renewed_along_the_way(void **suite)
{
    static uint8_t sent[PIECE], received[PIECE + 1];
    struct vkf_key key;
    size_t sizes[2];

    assert_null(vkf_tls_prepare());
    assert_true(vkf_key_derive(&key, VKF_RIG_TOKEN));
    struct vkf_tls *ends[] = {vkf_tls_create_client(&(struct vkf_route){.key = &key}),
                              vkf_tls_create_server((struct vkf_keyring){always, &key})};
    offer_only(ends[0], *suite);
    for (int flight = 0; flight < 4; flight++) {
        assert_int_equal(vkf_tls_shake(ends[flight % 2]), flight < 2 ? VKF_WAITING : VKF_DONE);
        deliver(ends[flight % 2], ends[!(flight % 2)]);
    }
    for (int round = 0; round < 50; round++) {
        vkf_random_fill(&(struct vkf_random){round}, sent, sizeof sent);
        assert_int_equal(vkf_tls_encrypt(ends[0], (struct iovec[]){{sent, 9}, {sent + 9, PIECE - 9}}, 2), PIECE);
        sizes[round > 0] = ends[0]->outbox.end;
        deliver(ends[0], ends[1]);
        assert_int_equal(vkf_tls_decrypt(ends[1], received, sizeof received), PIECE);
        assert_memory_equal(sent, received, PIECE);
        ends[0]->rekey_interval = ends[0]->until_rekey = PIECE / 2;
    }
    assert_true(sizes[1] > sizes[0]);
    vkf_tls_destroy(ends[0]);
    vkf_tls_destroy(ends[1]);
}

/* Returns the server's end of the client's connection, after its opening. Nobody listens for a second one. */
static struct vkf_wire dial(struct vkf_channel *client, struct vkf_opening *opening)
{
    unsigned port;
    const int listener = vkf_listen_on_loopback(&port);
    char *address = vkf_rig_format("127.0.0.1:%u", port);

    assert_true(vkf_channel_init(client, vkf_probe_connect(address)) && vkf_stream_dial(client, NULL));
    const int socket = accept(listener, NULL, NULL);
    assert_int_equal(recv(socket, opening, sizeof *opening, MSG_WAITALL), sizeof *opening);
    close(listener);
    free(address);
    return (struct vkf_wire){.socket = socket};
}

static void connect_pair(struct vkf_channel ends[2], uint32_t resume_ms)
{
    struct vkf_opening opening;
    struct vkf_wire wire = dial(&ends[0], &opening);

    assert_true(vkf_channel_init(&ends[1], -1) && vkf_stream_serve(&ends[1], resume_ms));
    vkf_stream_offer(&ends[1], &wire, &opening);
}

static bool write_pieces(struct vkf_channel *channel, unsigned count)
{
    uint8_t *piece = malloc(PIECE);
    bool written = piece;

    for (unsigned i = 0; written && i < count; i++) {
        vkf_random_fill(&(struct vkf_random){i}, piece, PIECE);
        written = channel->carrier->write(channel, &(struct iovec){piece, PIECE}, 1);
    }
    free(piece);
    return written;
}

static void expect_pieces(struct vkf_channel *channel, unsigned count)
{
    static uint8_t expected[PIECE], piece[PIECE];
    const uint64_t deadline = PATIENCE;

    for (unsigned i = 0; i < count; i++) {
        for (ssize_t have = 0, got; have < PIECE; have += got) {
            got = channel->carrier->read(channel, piece + have, (size_t)(PIECE - have));
            assert_true(got >= 0 && vkf_now() < deadline);
            if (got == 0)
                channel->carrier->await(channel, deadline);
        }
        vkf_random_fill(&(struct vkf_random){i}, expected, PIECE);
        assert_true(memcmp(piece, expected, PIECE) == 0);
    }
}

struct writer {
    struct vkf_channel *channel;
    pthread_t thread;
    atomic_bool done;
};

enum { MANY = 3 * VKF_WINDOW / PIECE };

static void *write_many(void *argument)
{
    struct writer *writer = argument;

    writer->done = write_pieces(writer->channel, MANY);
    return NULL;
}

/* As a worker that waits for its device, while the client's calls pile up and its own threads send results. */
static void an_end_that_does_not_read_still_sends_and_hears(VKF_UNUSED void **state)
{
    struct vkf_channel ends[2];
    struct writer writers[] = {{.channel = &ends[0]}, {.channel = &ends[1]}};

    connect_pair(ends, 3000);
    for (int i = 0; i < 2; i++)
        assert_int_equal(pthread_create(&writers[i].thread, NULL, write_many, &writers[i]), 0);
    expect_pieces(&ends[0], MANY);
    vkf_rig_sleep_ms(3500);
    assert_false(writers[0].done);
    expect_pieces(&ends[1], MANY);
    for (int i = 0; i < 2; i++) {
        pthread_join(writers[i].thread, NULL);
        assert_true(writers[i].done);
        assert_null(vkf_channel_error(&ends[i]));
    }
    vkf_channel_finish(&ends[0]);
    vkf_channel_finish(&ends[1]);
}

static void *write_half_a_window(void *argument)
{
    struct writer *writer = argument;

    writer->done = write_pieces(writer->channel, VKF_WINDOW / 2 / PIECE);
    return NULL;
}

static void a_smaller_queue_holds_the_writer_back_sooner(VKF_UNUSED void **state)
{
    struct vkf_channel ends[2];
    struct writer writers[] = {{.channel = &ends[0]}, {.channel = &ends[1]}};

    connect_pair(ends, VKF_RIG_PATIENCE_MS);
    vkf_stream_limit_queue(&ends[1], VKF_WINDOW / 4);
    assert_int_equal(pthread_create(&writers[1].thread, NULL, write_half_a_window, &writers[1]), 0);
    write_half_a_window(&writers[0]);
    expect_pieces(&ends[1], VKF_WINDOW / 2 / PIECE);
    assert_false(writers[1].done);
    expect_pieces(&ends[0], VKF_WINDOW / 2 / PIECE);
    pthread_join(writers[1].thread, NULL);
    assert_true(writers[1].done);
    vkf_channel_finish(&ends[0]);
    vkf_channel_finish(&ends[1]);
}

static void the_end_shows_at_once_and_is_read_after_the_data(VKF_UNUSED void **state)
{
    struct vkf_channel ends[2];

    connect_pair(ends, 3600000);
    assert_true(write_pieces(&ends[0], 10));
    vkf_channel_shut(&ends[0], SHUT_WR);
    assert_false(write_pieces(&ends[0], 1));
    assert_true(vkf_await_descriptor(ends[1].carrier->hangup(&ends[1]), POLLRDHUP, PATIENCE));
    expect_pieces(&ends[1], 10);
    assert_int_equal(ends[1].carrier->read(&ends[1], &(char){0}, 1), VKF_READ_ENDED);
    vkf_channel_finish(&ends[0]);
    vkf_channel_finish(&ends[1]);
}

static void a_bad_record_fails_the_channel(VKF_UNUSED void **state)
{
    static const struct {
        struct vkf_record record;
        const char *cause;
    } cases[] = {
        {{9U << VKF_RECORD_TYPE_SHIFT, 0}, "its type is unknown"},
        {{VKF_RECORD_END << VKF_RECORD_TYPE_SHIFT | 1, 0}, "its type is unknown"},
        {{VKF_WINDOW + 1, 0}, "beyond the window"},
        {{0, 1}, "never sent"},
    };
    const struct vkf_answer answer = {.magic = {'v', 'k', 'f', 'e', 'r', 'r', 'y', 1}, .resume_ms = 1000};

    for (size_t i = 0; i < VKF_COUNT(cases); i++) {
        struct vkf_channel client;
        struct vkf_wire wire = dial(&client, &(struct vkf_opening){0});

        vkf_wire_write(&wire, (struct iovec[]){{(void *)&answer, sizeof answer}, {(void *)&cases[i].record, 8}}, 2);
        assert_false(vkf_channel_receive(&client, &(struct vkf_message){0}, PATIENCE));
        vkf_assert_contains(vkf_channel_error(&client), cases[i].cause);
        vkf_channel_finish(&client);
        vkf_wire_close(&wire);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(siphash_equals_openssls),
        cmocka_unit_test(an_opening_is_good_once_and_only_as_it_was_signed),
        cmocka_unit_test(the_fingerprint_alone_opens_nothing),
        cmocka_unit_test_prestate(keys_are_renewed_along_the_way, VKF_SUITE_AES),
        cmocka_unit_test_prestate(keys_are_renewed_along_the_way, VKF_SUITE_CHACHA),
        cmocka_unit_test(an_end_that_does_not_read_still_sends_and_hears),
        cmocka_unit_test(a_smaller_queue_holds_the_writer_back_sooner),
        cmocka_unit_test(the_end_shows_at_once_and_is_read_after_the_data),
        cmocka_unit_test(a_bad_record_fails_the_channel),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
