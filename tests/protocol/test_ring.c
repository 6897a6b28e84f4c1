/* Channels whose bytes go through shared memory. */
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "protocol/link/ring.h"
#include "protocol/link/ring_layout.h"
#include "protocol/support/shared_file.h"
#include "tests/protocol/pair.h"

static const uint8_t large[3 * VKF_RING_SIZE];

/* What the worker makes of a file that the client offers. Closes it. */
static struct vkf_ring *offer_file(struct pair *pair, int file)
{
    const uint32_t number = vkf_channel_offer_descriptor(&pair->near, file);

    assert_true(pair_send(pair, VKF_KIND_CONTROL, 1, NULL, 0, VKF_FLUSH));
    close(file);
    pair_assert_receives(pair, 1, NULL, 0);
    return vkf_ring_accept(&pair->far, number);
}

/* The test plays the client, by writing to the file. */
static struct vkf_ring_file *play_client(struct pair *pair)
{
    int descriptor = vkf_shared_file_create("test", sizeof(struct vkf_ring_file));
    struct vkf_ring_file *file = mmap(NULL, sizeof *file, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    struct vkf_ring *ring = offer_file(pair, descriptor);

    assert_true(file != MAP_FAILED && ring);
    vkf_ring_install(&pair->far, ring);
    return file;
}

static void a_file_that_could_shrink_is_refused(void **state)
{
    int file = memfd_create("test", MFD_ALLOW_SEALING);

    assert_int_equal(ftruncate(file, sizeof(struct vkf_ring_file)), 0);
    assert_null(offer_file(*state, file));
}

static void a_short_file_is_refused(void **state)
{
    assert_null(offer_file(*state, vkf_shared_file_create("test", sizeof(struct vkf_ring_file) - 1)));
}

static void a_device_is_refused(void **state)
{
    assert_null(offer_file(*state, open("/dev/zero", O_RDWR)));
}

static void a_descriptor_that_never_came_is_no_ring(void **state)
{
    struct pair *pair = *state;

    assert_true(pair_send(pair, VKF_KIND_CONTROL, 1, NULL, 0, VKF_FLUSH));
    pair_assert_receives(pair, 1, NULL, 0);
    for (uint32_t number = 0; number <= VKF_MAX_DESCRIPTORS + 1; number++)
        assert_null(vkf_ring_accept(&pair->far, number));
}

static void a_limit_on_file_size_means_no_ring_and_no_signal(void **state)
{
    struct pair *pair = *state;
    struct vkf_ring *ring;
    struct rlimit before;

    getrlimit(RLIMIT_FSIZE, &before);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){VKF_RING_SIZE, before.rlim_max});
    const uint32_t number = vkf_ring_offer(&pair->near, &ring);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_int_equal(number, 0);
    assert_null(ring);
}

static void a_counter_that_runs_ahead_fails_the_reader(void **state)
{
    struct pair *pair = *state;
    struct vkf_message message;

    play_client(pair)->counters[VKF_RING_UP].written = VKF_RING_SIZE + 1;
    assert_false(vkf_channel_receive(&pair->far, &message, VKF_NEVER));
    assert_string_equal(vkf_channel_error(&pair->far), "the peer has corrupted the shared ring");
}

static void a_counter_that_runs_ahead_fails_the_writer(void **state)
{
    struct pair *pair = *state;

    play_client(pair)->counters[VKF_RING_DOWN].read = 1;
    assert_false(vkf_channel_send(&pair->far, VKF_KIND_REPLIES, large, 8, VKF_FLUSH));
    assert_string_equal(vkf_channel_error(&pair->far), "the peer has corrupted the shared ring");
}

static void what_was_written_arrives_ahead_of_the_end(void **state)
{
    struct pair *pair = *state;
    struct vkf_message message;

    pair_use_ring(pair);
    assert_true(pair_send(pair, VKF_KIND_CALLS, 9, "last", 4, VKF_FLUSH));
    vkf_channel_shut(&pair->near, SHUT_WR);
    pair_assert_receives(pair, 9, "last", 4);
    assert_false(vkf_channel_receive(&pair->far, &message, VKF_NEVER));
    assert_true(pair->far.ended);
}

static void a_writer_without_room_notices_that_the_peer_has_gone(void **state)
{
    struct pair *pair = *state;

    pair_use_ring(pair);
    shutdown(pair->far.socket, SHUT_RDWR);
    assert_false(pair_send(pair, VKF_KIND_MEMORY, 9, large, sizeof large, VKF_FLUSH));
}

static void *shut_writing(void *channel)
{
    vkf_channel_shut(channel, SHUT_WR);
    return NULL;
}

static void shutting_frees_a_writer_without_room(void **state)
{
    struct pair *pair = *state;
    pthread_t thread;

    pair_use_ring(pair);
    assert_int_equal(pthread_create(&thread, NULL, shut_writing, &pair->near), 0);
    assert_false(pair_send(pair, VKF_KIND_MEMORY, 9, large, sizeof large, VKF_FLUSH));
    pthread_join(thread, NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        PAIR_TEST(a_file_that_could_shrink_is_refused),
        PAIR_TEST(a_short_file_is_refused),
        PAIR_TEST(a_device_is_refused),
        PAIR_TEST(a_descriptor_that_never_came_is_no_ring),
        PAIR_TEST(a_limit_on_file_size_means_no_ring_and_no_signal),
        PAIR_TEST(a_counter_that_runs_ahead_fails_the_reader),
        PAIR_TEST(a_counter_that_runs_ahead_fails_the_writer),
        PAIR_TEST(what_was_written_arrives_ahead_of_the_end),
        PAIR_TEST(a_writer_without_room_notices_that_the_peer_has_gone),
        PAIR_TEST(shutting_frees_a_writer_without_room),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
