/* Bytes as docs/protocol.md defines them. A failure here means that this build cannot talk to an earlier one. */
#include <sys/socket.h>

#include "protocol/delta/delta.h"
#include "protocol/link/control.h"
#include "protocol/link/differences.h"
#include "tests/protocol/pair.h"
#include "tests/protocol/trip.h"

#define U32(n) (uint8_t)(n), (uint8_t)((n) >> 8), (uint8_t)((n) >> 16), (uint8_t)((n) >> 24)
#define U64(n) U32(n), U32((uint64_t)(n) >> 32)
#define ASSERT_WRITTEN(...) assert_written((const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

enum { ABSENT = 0, PRESENT = 1 };

static VkDevice device = (VkDevice) & (struct vkf_dispatchable){.id = 64};

static void assert_written(const uint8_t *bytes, size_t size)
{
    assert_int_equal(writer.size, size);
    assert_memory_equal(writer.bytes, bytes, size);
}

static void opcodes_stay_as_they_are(VKF_UNUSED void **state)
{
    assert_int_equal(VKF_OP_CmdDraw, 0x8c1fc0d9);
    assert_int_equal(VKF_OP_CmdDrawMulti, 0xaf4eb17e);
    assert_int_equal(VKF_OP_CmdPushDescriptorSet, 0xe6f62546);
    assert_int_equal(VKF_OP_CreateBuffer, 0x594c57f3);
    assert_int_equal(VKF_OP_QueueSubmit2, 0x16eeb6a6);
    assert_int_equal(VKF_OP_DestroyObject, 0xac17dbba);
}

static void a_recorded_command_is_opcode_length_and_values(VKF_UNUSED void **state)
{
    vkf_record_CmdDraw(trip_writer(), 3, 1, 0x11223344, 0);
    ASSERT_WRITTEN(U32(VKF_OP_CmdDraw), U32(16), U32(3), U32(1), U32(0x11223344), U32(0));
}

static void a_strided_array_is_packed(VKF_UNUSED void **state)
{
    const uint32_t draws[] = {1, 2, 99, 3, 4};

    vkf_record_CmdDrawMulti(trip_writer(), 2, (const void *)draws, 5, 6, 12);
    ASSERT_WRITTEN(U32(VKF_OP_CmdDrawMulti), U32(33), U32(2), U32(5), U32(6), U32(8), PRESENT, U32(1), U32(2), U32(3),
                   U32(4));
}

static void a_string_is_its_length_and_bytes(VKF_UNUSED void **state)
{
    vkf_put_NameObject(trip_writer(), device, 70, "hi");
    ASSERT_WRITTEN(U64(64), U64(70), PRESENT, U32(2), 'h', 'i');
}

static void a_creation_is_values_pointers_chain_and_new_id(VKF_UNUSED void **state)
{
    const VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL, 5};
    const VkBufferCreateInfo info = {.pNext = &external, .flags = 1, .size = 0x100000002, .usage = 3};
    VkBuffer buffer = (VkBuffer)0x0080000001000041;

    vkf_put_CreateBuffer(trip_writer(), device, &info, &buffer);
    ASSERT_WRITTEN(U64(64), PRESENT, U32(1), U64(0x100000002), U32(3), U32(0), U32(0), ABSENT, U32(1000072000), U32(4),
                   U32(5), U32(0), U64(0x0080000001000041));

    vkf_put_reply_CreateBuffer(trip_writer(), &(struct vkf_args_CreateBuffer){.pBuffer = &buffer, .id_count = 1});
    ASSERT_WRITTEN(U32(0), PRESENT);
}

static void a_query_sends_the_shape_of_its_output(VKF_UNUSED void **state)
{
    VkDescriptorSetVariableDescriptorCountLayoutSupport count = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT, NULL, 4096};
    VkDescriptorSetLayoutSupport support = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT, &count, VK_TRUE};

    vkf_put_GetDescriptorSetLayoutSupport(trip_writer(), device, &(VkDescriptorSetLayoutCreateInfo){.flags = 2},
                                          &support);
    ASSERT_WRITTEN(U64(64), PRESENT, U32(2), U32(0), ABSENT, U32(0), U32(1000161004), U32(0), U32(0));

    vkf_put_reply_GetDescriptorSetLayoutSupport(trip_writer(),
                                                &(struct vkf_args_GetDescriptorSetLayoutSupport){.pSupport = &support});
    ASSERT_WRITTEN(U32(1), U32(1000161004), U32(4), U32(4096), U32(0));
}

static void an_enumeration_sends_its_room_and_gets_its_length(VKF_UNUSED void **state)
{
    char data[9] = "ab";

    vkf_put_GetPipelineCacheData(trip_writer(), device, LIVE, &(size_t){sizeof data}, data);
    ASSERT_WRITTEN(U64(64), U64(0x100), PRESENT, U64(9));

    const struct vkf_args_GetPipelineCacheData served = {
        .pDataSize = &(size_t){2}, .pData = data, .result = VK_INCOMPLETE};
    vkf_put_reply_GetPipelineCacheData(trip_writer(), &served);
    ASSERT_WRITTEN(U32(5), U64(2), 'a', 'b');
}

static void a_delta_is_tiles_of_masked_blocks(VKF_UNUSED void **state)
{
    const uint8_t bytes[128] = {[66] = 7};
    uint8_t shadow[128] = {0};
    const uint8_t expected[32 + 64] = {U64(4096), U64(2), U64(2), U64(4), 0, 0, 7};

    vkf_delta_encode(trip_writer(), bytes, shadow, 4096, sizeof bytes);
    assert_written(expected, sizeof expected);
}

static void a_stream_is_the_preamble_and_numbered_frames(void **state)
{
    struct pair *pair = *state;
    Vkf__Hello hello = VKF__HELLO__INIT;
    Vkf__Control control = VKF__CONTROL__INIT;

    hello.oldest_version = 1;
    hello.newest_version = 2;
    control.body_case = VKF__CONTROL__BODY_HELLO;
    control.hello = &hello;
    assert_true(vkf_control_send(&pair->near, &control));
    assert_true(pair_send(pair, VKF_KIND_MEMORY, 9, "x", 1, VKF_FLUSH));

    uint8_t *room = vkf_writer_room(trip_writer(), 100);
    writer.size = (size_t)recv(pair->far.socket, room, 100, 0);
    ASSERT_WRITTEN('v', 'k', 'f', 'e', 'r', 'r', 'y', 0, U32(14), U32(14), U32(0), 0, 0, 0, 0, U32(1), U32(6), 0x0a, 4,
                   0x08, 1, 0x10, 2, U32(9), U32(9), U32(1), 3, 0, 0, 0, U32(9), U32(1), 'x');
}

static void a_compressed_frame_is_one_lz4_block(void **state)
{
    /* Nine literals, a match of 18 bytes at distance 1, and five literals. */
    const uint8_t frame[] = {U32(18), U32(32), U32(0), 1,    0,   1,   0,   0x9e, U32(9), U32(24),
                             'a',     1,       0,      0x50, 'b', 'c', 'd', 'e',  'f'};

    pair_write(*state, "vkferry", 8);
    pair_write(*state, frame, sizeof frame);
    pair_assert_receives(*state, 9, "aaaaaaaaaaaaaaaaaaabcdef", 24);
}

/* With a length of 1, the codes 9 and 242 share a place in the table. */
static void a_difference_is_from_the_last_message_of_that_shape(VKF_UNUSED void **state)
{
    // clang-format off
    const uint8_t plain[] = {U32(9), U32(1), 5,  U32(9), U32(2), 7, 7,  U32(9), U32(1), 4,  U32(9), U32(1), 6,
                             U32(242), U32(1), 8,  U32(9), U32(1), 9,  U32(9), U32(2), 7};
    const uint8_t expected[] = {U32(9), U32(1), 5,  U32(9), U32(2), 7, 7,  U32(9), U32(1), 255,  U32(9), U32(1), 2,
                                U32(242), U32(1), 8,  U32(9), U32(1), 9,  U32(9), U32(2), 7};
    // clang-format on
    uint8_t made[sizeof plain];

    vkf_differences_make(made, plain, sizeof plain);
    assert_memory_equal(made, expected, sizeof made);
    vkf_differences_undo(made, sizeof made);
    assert_memory_equal(made, plain, sizeof made);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(opcodes_stay_as_they_are),
        cmocka_unit_test(a_recorded_command_is_opcode_length_and_values),
        cmocka_unit_test(a_strided_array_is_packed),
        cmocka_unit_test(a_string_is_its_length_and_bytes),
        cmocka_unit_test(a_creation_is_values_pointers_chain_and_new_id),
        cmocka_unit_test(a_query_sends_the_shape_of_its_output),
        cmocka_unit_test(an_enumeration_sends_its_room_and_gets_its_length),
        cmocka_unit_test(a_delta_is_tiles_of_masked_blocks),
        cmocka_unit_test(a_difference_is_from_the_last_message_of_that_shape),
        PAIR_TEST(a_stream_is_the_preamble_and_numbered_frames),
        PAIR_TEST(a_compressed_frame_is_one_lz4_block),
    };
    return cmocka_run_group_tests(tests, NULL, trip_finish);
}
