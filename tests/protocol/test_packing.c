/* Recordings compressed against earlier ones. Their bytes are noise, so only the history can make them smaller. */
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
static uint32_t carry(const uint8_t *bytes, uint32_t size)
{
    static uint8_t packed[VKF_MAX_FRAME];
    static uint8_t unpacked[VKF_MAX_FRAME];
    struct vkf_frame_header header = {.wire_size = size, .size = size, .kind = VKF_KIND_COMMANDS};

    vkf_pack(&sender, &header, bytes, packed);
    assert_null(vkf_unpack(&receiver, &header, header.flags & VKF_FRAME_COMPRESSED ? packed : bytes, unpacked));
    assert_int_equal(memcmp(unpacked, bytes, size), 0);
    return header.wire_size;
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_field_that_changes_in_every_draw_costs_next_to_nothing, start),
        cmocka_unit_test_setup(inserted_commands_cost_little_more_than_themselves, start),
        cmocka_unit_test_setup(buffers_that_take_turns_each_find_their_own_past, start),
        cmocka_unit_test_setup(any_run_of_recordings_arrives_exactly, start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
