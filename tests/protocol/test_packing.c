/* Recordings and calls, compressed against earlier ones. Their bytes are noise, so nothing else makes them smaller. */
#include "tests/protocol/pair.h"
#include "tests/support/random.h"

static struct vkf_history sender, receiver;
static struct vkf_random generator;
static uint8_t noise[2 * VKF_MAX_FRAME];

static int start(VKF_UNUSED void **state)
{
    vkf_history_finish(&sender);
    vkf_history_finish(&receiver);
    vkf_random_init(&generator, 1);
    vkf_random_fill(&generator, noise, sizeof noise);
    return 0;
}

/* Asserts that the bytes arrive, and returns how many they took. */
static uint32_t carry_as(enum vkf_kind kind, const uint8_t *bytes, uint32_t size)
{
    static uint8_t packed[VKF_MAX_FRAME];
    static uint8_t unpacked[VKF_MAX_FRAME];
    struct vkf_frame_header header = {.wire_size = size, .size = size, .kind = kind};

    vkf_pack(&sender, &header, bytes, packed);
    assert_null(vkf_unpack(&receiver, &header, header.flags & VKF_FRAME_COMPRESSED ? packed : bytes, unpacked));
    assert_int_equal(memcmp(unpacked, bytes, size), 0);
    assert_true(sender.sends_differences || !(header.flags & VKF_FRAME_DIFFERENCES));
    return header.wire_size;
}

static uint32_t carry(const uint8_t *bytes, uint32_t size)
{
    return carry_as(VKF_KIND_COMMANDS, bytes, size);
}

static void a_field_that_changes_in_every_draw_costs_next_to_nothing(VKF_UNUSED void **state)
{
    enum { SIZE = 200 << 10, DRAW = 120 };

    assert_int_equal(carry(noise, SIZE), SIZE);
    for (size_t at = 0; at < SIZE; at += DRAW)
        noise[at] ^= 0x40;
    assert_in_range(carry(noise, SIZE), 1, SIZE / 100);
}

static void inserted_commands_cost_little_more_than_themselves(VKF_UNUSED void **state)
{
    enum { SIZE = 20 << 10, INSERTED = 100 };

    carry(noise, SIZE);
    memmove(noise + 1000 + INSERTED, noise + 1000, SIZE);
    assert_in_range(carry(noise, SIZE + INSERTED), 1, SIZE / 20);
}

static void buffers_that_take_turns_each_find_their_own_past(VKF_UNUSED void **state)
{
    enum { BUFFERS = 8, SIZE = 60 << 10 };

    for (size_t i = 0; i < BUFFERS; i++)
        carry(noise + i * SIZE, SIZE);
    for (size_t i = 0; i < BUFFERS; i++)
        assert_in_range(carry(noise + i * SIZE, SIZE), 1, SIZE / 100);
}

static void any_run_of_recordings_arrives_exactly(VKF_UNUSED void **state)
{
    const uint32_t sizes[] = {600, 3000, VKF_SMALL_SLOT_SIZE, 56 << 10, VKF_MAX_FRAME - 200};
    uint64_t plain = 0;
    uint64_t wire = 0;

    for (unsigned i = 0; i < 200; i++) {
        const uint32_t usual = sizes[vkf_random_below(&generator, VKF_COUNT(sizes))];
        const uint32_t size = usual - 200 + (uint32_t)vkf_random_below(&generator, 401);
        noise[vkf_random_below(&generator, size)]++;
        wire += carry(noise + vkf_random_below(&generator, 3) * 77, size);
        plain += size;
    }
    assert_in_range(wire, 1, plain / 2);
}

/* Calls of three shapes take turns, each with an id that counts up. */
static void ids_that_count_up_cost_next_to_nothing_where_the_peer_allows(VKF_UNUSED void **state)
{
    struct vkf_writer calls = {0};

    for (uint32_t i = 0; i < 600; i++) {
        const size_t start = vkf_put_start(&calls, 100 + i % 3);
        vkf_put(&calls, noise + (size_t)(i % 3) * 100, 19 + i % 3);
        vkf_put_u64(&calls, (uint64_t)(i / 3) << VKF_ID_INDEX_BITS);
        vkf_put_length(&calls, start);
    }
    const uint32_t plain = carry_as(VKF_KIND_CALLS, calls.bytes, (uint32_t)calls.size);
    sender.sends_differences = true;
    assert_in_range(carry_as(VKF_KIND_CALLS, calls.bytes, (uint32_t)calls.size), 1, plain / 5);
    vkf_writer_finish(&calls);
}

/* Frames that begin or end inside a message, and more shapes than the table has places. */
static void any_frame_of_calls_arrives_exactly(VKF_UNUSED void **state)
{
    struct vkf_writer calls = {0};

    sender.sends_differences = true;
    for (unsigned round = 0; round < 200; round++) {
        vkf_writer_clear(&calls);
        while (calls.size < 20000) {
            const size_t start = vkf_put_start(&calls, (uint32_t)vkf_random_below(&generator, 1 + round / 8));
            vkf_put(&calls, noise + vkf_random_below(&generator, 3), vkf_random_below(&generator, 70));
            vkf_put_length(&calls, start);
        }
        const uint32_t skipped = round % 4 ? 0 : (uint32_t)vkf_random_below(&generator, 100);
        const uint32_t size = 4000 + (uint32_t)vkf_random_below(&generator, 15000);
        assert_in_range(carry_as(VKF_KIND_CALLS, calls.bytes + skipped, size), 1, size - 1);
    }
    assert_int_equal(carry_as(VKF_KIND_CALLS, noise, 20000), 20000);
    vkf_writer_finish(&calls);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_field_that_changes_in_every_draw_costs_next_to_nothing, start),
        cmocka_unit_test_setup(inserted_commands_cost_little_more_than_themselves, start),
        cmocka_unit_test_setup(buffers_that_take_turns_each_find_their_own_past, start),
        cmocka_unit_test_setup(any_run_of_recordings_arrives_exactly, start),
        cmocka_unit_test_setup(ids_that_count_up_cost_next_to_nothing_where_the_peer_allows, start),
        cmocka_unit_test_setup(any_frame_of_calls_arrives_exactly, start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
