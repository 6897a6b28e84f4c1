/* When memory is mapped and written, and what that costs. */
#include <string.h>
#include <unistd.h>

#include "tests/support/rig.h"

/* One size that is compared and one that is tracked. */
static const VkDeviceSize sizes[] = {VKF_KIB(64), VKF_MIB(1)};

static uint8_t *map(struct vkf_rig_device *device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size)
{
    void *data;

    vkf_assert_success(vkMapMemory(device->handle, memory, offset, size, 0, &data));
    assert_int_equal(((uintptr_t)data - offset) % device->properties.limits.minMemoryMapAlignment, 0);
    return data;
}

static VkCommandBuffer record_fill(struct vkf_rig_device *device, VkBuffer buffer, VkDeviceSize offset,
                                   VkDeviceSize size, uint8_t byte)
{
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkCmdFillBuffer(cmd, buffer, offset, size, byte * 0x01010101U);
    return vkf_rig_end(cmd);
}

static void fill(struct vkf_rig_device *device, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size, uint8_t byte)
{
    vkf_rig_submit_and_wait(device, 1, &(VkCommandBuffer){record_fill(device, buffer, offset, size, byte)});
}

static void assert_all(const uint8_t *bytes, size_t size, uint8_t expected)
{
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] != expected)
            vkf_fail("byte %zu of %zu is %#x, not %#x", i, size, bytes[i], expected);
    }
}

static void assert_on_device(struct vkf_rig_device *device, VkBuffer buffer, size_t offset, size_t size,
                             uint8_t expected)
{
    struct vkf_rig_buffer echo = vkf_rig_mapped_buffer(device, size, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    memset(echo.data, ~expected, size);
    vkCmdCopyBuffer(cmd, buffer, echo.handle, 1, &(VkBufferCopy){offset, 0, size});
    vkf_rig_end_and_run(device, cmd);
    assert_all(echo.data, size, expected);
}

static void first_mapping_shows_earlier_device_writes(void **state)
{
    for (size_t i = 0; i < VKF_COUNT(sizes); i++) {
        struct vkf_rig_buffer buffer = vkf_rig_buffer_in(*state, sizes[i], 0, VKF_RIG_MAPPABLE);
        fill(*state, buffer.handle, 4000, 200, 3);
        fill(*state, buffer.handle, sizes[i] / 2, VK_WHOLE_SIZE, 4);
        uint8_t *bytes = map(*state, buffer.memory, 0, VK_WHOLE_SIZE);
        assert_all(bytes + 4000, 200, 3);
        assert_all(bytes + sizes[i] / 2, sizes[i] / 2, 4);
        memset(bytes, 0, 4100);
        assert_on_device(*state, buffer.handle, 0, 4100, 0);
        assert_on_device(*state, buffer.handle, 4100, 100, 3);
    }
}

static void first_mapping_during_device_writes_loses_none(void **state)
{
    struct vkf_rig_device *device = *state;

    for (int round = 0; round < 8; round++) {
        struct vkf_rig_buffer buffer = vkf_rig_buffer_in(device, sizes[round % 2], 0, VKF_RIG_MAPPABLE);
        bool gated = round < 2;
        VkSemaphore gate = vkf_rig_timeline(device, !gated);
        const struct vkf_rig_batch batch = {gate, 1, .cmd = record_fill(device, buffer.handle, 4, VK_WHOLE_SIZE, 6)};

        vkf_rig_submit_batches(device->queue, 1, &batch, VK_NULL_HANDLE);
        uint8_t *bytes = map(device, buffer.memory, 0, VK_WHOLE_SIZE);
        memset(bytes, 5, 4);
        if (gated)
            vkf_rig_signal(device, gate, 1);
        vkf_assert_success(vkQueueWaitIdle(device->queue));
        assert_all(bytes + 4, buffer.size - 4, 6);
        assert_on_device(device, buffer.handle, 0, 4, 5);
    }
}

static void remapping_at_offsets_keeps_both_sides_writes(void **state)
{
    struct vkf_rig_device *device = *state;

    for (size_t i = 0; i < VKF_COUNT(sizes); i++) {
        struct vkf_rig_buffer buffer = vkf_rig_buffer_in(device, sizes[i], 0, VKF_RIG_MAPPABLE);
        memset(map(device, buffer.memory, 5001, 99), 1, 99);
        vkUnmapMemory(device->handle, buffer.memory);
        fill(device, buffer.handle, 5100, 100, 2);
        assert_on_device(device, buffer.handle, 5001, 99, 1);
        uint8_t *bytes = map(device, buffer.memory, 5050, VK_WHOLE_SIZE);
        assert_all(bytes, 50, 1);
        assert_all(bytes + 50, 100, 2);
    }
}

static void read_into_a_mapping_reaches_the_device(void **state)
{
    uint8_t text[3000];
    int ends[2];

    assert_int_equal(pipe(ends), 0);
    for (size_t i = 0; i < VKF_COUNT(sizes); i++) {
        struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, sizes[i], 0);
        for (uint8_t round = 1; round <= 2; round++) {
            assert_int_equal(write(ends[1], memset(text, round, sizeof text), sizeof text), sizeof text);
            assert_int_equal(read(ends[0], (uint8_t *)buffer.data + 7000, sizeof text), sizeof text);
            assert_on_device(*state, buffer.handle, 7000, sizeof text, round);
        }
    }
    close(ends[0]);
    close(ends[1]);
}

static void rewriting_an_earlier_value_is_not_lost(void **state)
{
    for (size_t i = 0; i < VKF_COUNT(sizes); i++) {
        struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, sizes[i], 0);
        for (uint8_t round = 0; round < 4; round++) {
            memset(buffer.data, round / 2, 100);
            assert_on_device(*state, buffer.handle, 0, 100, round / 2);
            fill(*state, buffer.handle, 0, 100, 8);
            memset(buffer.data, round / 2, 100);
            fill(*state, buffer.handle, 0, 100, 8);
            assert_all(buffer.data, 100, 8);
        }
    }
}

/* The driver watches a page in other ways as it changes more or less often. */
static void check_quiet(void **state, VkDeviceSize size)
{
    struct vkf_rig_buffer source = vkf_rig_mapped_buffer(*state, size, 0);
    struct vkf_rig_buffer echo = vkf_rig_mapped_buffer(*state, size, 0);
    VkCommandBuffer cmd = vkf_rig_begin(*state);

    vkCmdCopyBuffer(cmd, source.handle, echo.handle, 1, &(VkBufferCopy){.size = 1});
    vkf_rig_end(cmd);
    for (uint8_t quiet = 1; quiet < 14; quiet++) {
        *(uint8_t *)source.data = quiet % 2;
        *(uint8_t *)echo.data = 9;
        for (int i = 0; i < quiet; i++) {
            vkf_rig_submit_and_wait(*state, 1, &cmd);
            assert_all(echo.data, 1, quiet % 2);
        }
    }
}

static void write_after_any_length_of_quiet_arrives(void **state)
{
    for (size_t i = 0; i < VKF_COUNT(sizes); i++)
        check_quiet(state, sizes[i]);
}

enum gate { TIMELINE, EVENT, TIMELINE_OF_EARLIER_WORK, GATE_COUNT };

static void check_gate(struct vkf_rig_device *device, VkDeviceSize size, enum gate gate)
{
    struct vkf_rig_buffer source = vkf_rig_mapped_buffer(device, size, 0);
    struct vkf_rig_buffer echo = vkf_rig_mapped_buffer(device, size, 0);
    VkSemaphore timeline = vkf_rig_timeline(device, 0);
    VkSemaphore relay = vkf_rig_timeline(device, 0);
    VkEvent event = vkf_rig_event(device);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    if (gate == EVENT)
        vkf_rig_wait_for_host(cmd, event);
    vkCmdCopyBuffer(cmd, source.handle, echo.handle, 1, &(VkBufferCopy){.size = size});
    const VkSemaphore waits[] = {[TIMELINE] = timeline, [TIMELINE_OF_EARLIER_WORK] = relay};
    if (gate == TIMELINE_OF_EARLIER_WORK)
        vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){timeline, 1, NULL, relay, 1}, VK_NULL_HANDLE);
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){waits[gate], 1, .cmd = vkf_rig_end(cmd)},
                           VK_NULL_HANDLE);

    memset(source.data, 0x77, size);
    if (gate == EVENT)
        vkf_assert_success(vkSetEvent(device->handle, event));
    else
        vkf_rig_signal(device, timeline, 1);
    vkf_assert_success(vkQueueWaitIdle(device->queue));
    assert_all(echo.data, size, 0x77);
}

static void gated_work_sees_writes_made_after_its_submit(void **state)
{
    for (size_t i = 0; i < VKF_COUNT(sizes); i++) {
        for (enum gate gate = 0; gate < GATE_COUNT; gate++)
            check_gate(*state, sizes[i], gate);
    }
}

/* Frames that copy half of a mapping onto its other half, with the host changing `changed` bytes in each. */
static struct vkf_rig_stats run_frames(int frames, size_t changed)
{
    enum { HALF = 2 << 20 };
    struct vkf_random random = {1};

    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 2 * (VkDeviceSize)HALF, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_random_fill(&random, buffer.data, HALF);
    vkCmdCopyBuffer(cmd, buffer.handle, buffer.handle, 1, &(VkBufferCopy){0, HALF, HALF});
    vkf_rig_end_and_run(device, cmd);
    for (int i = 0; i < frames; i++) {
        memset(buffer.data, i, changed);
        vkf_rig_submit_and_wait(device, 1, &cmd);
    }
    assert_memory_equal(buffer.data, (uint8_t *)buffer.data + HALF, HALF);
    vkf_rig_close(device);
    return vkf_rig_stats_end();
}

static void traffic_follows_what_changes(void **state VKF_UNUSED)
{
    enum { FRAMES = 10 };
    struct vkf_rig_stats base = run_frames(0, 0);
    struct vkf_rig_stats idle = run_frames(FRAMES, 0);
    struct vkf_rig_stats busy = run_frames(FRAMES, 1);
    uint64_t up = vkf_rig_bytes_up_of(&base, "memory").before;
    uint64_t down = vkf_rig_bytes_down_of(&base, "memory").before;
    uint64_t least = vkf_rig_variant()->unix_socket ? 0 : 1; /* shared memory has none */

    assert_int_equal(vkf_rig_bytes_up_of(&idle, "memory").before, up);
    assert_int_equal(vkf_rig_bytes_down_of(&idle, "memory").before, down);
    assert_in_range(vkf_rig_bytes_up_of(&busy, "memory").before - up, least, FRAMES * (getpagesize() + 200));
    assert_in_range(vkf_rig_bytes_down_of(&busy, "memory").before - down, least, FRAMES * 200);
}

static void sparse_writes_to_a_large_mapping_arrive(void **state)
{
    const VkDeviceSize size = VKF_MIB(300) + 5;
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, size, 0);

    for (size_t at = size - 9; at > VKF_MIB(70); at -= VKF_MIB(70)) {
        memset((uint8_t *)buffer.data + at + 4, 1, 5);
        fill(*state, buffer.handle, at, 4, 2);
        assert_all((uint8_t *)buffer.data + at, 4, 2);
        assert_on_device(*state, buffer.handle, at + 4, 5, 1);
    }
}

/* Real memory starts with anything in it, and a mirror with zeros. */
static void zeros_and_unwritten_bytes_look_the_same_to_the_device(void **state)
{
    for (size_t i = 0; i < VKF_COUNT(sizes); i++) {
        struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, sizes[i], 0);
        uint8_t *bytes = buffer.data;
        memset(bytes + 9000, 0, 100);
        assert_on_device(*state, buffer.handle, 9000, 100, 0);
        assert_on_device(*state, buffer.handle, 20000, 1, bytes[20000]);
        memset(bytes + 40000, 0, 100);
        fill(*state, buffer.handle, 40100, 100, 5);
        assert_all(bytes + 40000, 100, 0);
        assert_on_device(*state, buffer.handle, 40000, 100, 0);
    }
}

/* A server that scrubs new memory would hide the difference. */
static void zeros_look_the_same_in_memory_that_starts_dirty(VKF_UNUSED void **state)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();

    options.arguments = VKF_STRINGS("--no-scrub");
    struct vkf_rig_server *server = vkf_rig_server_start(&options);
    void *device = vkf_rig_open_remote(server, NULL);
    zeros_and_unwritten_bytes_look_the_same_to_the_device(&device);
    vkf_rig_close(device);
    vkf_rig_server_stop(server);
}

/* Only the first few small allocations are compared with a copy. */
static int crowd(void **state)
{
    int failed = vkf_rig_setup(state);

    for (int i = 0; !failed && i < 16; i++)
        vkf_rig_mapped_buffer(*state, VKF_KIB(64), 0);
    return failed;
}

#define CROWDED(test)                                                                                                  \
    {                                                                                                                  \
#test "_among_many", test, crowd, vkf_rig_teardown, NULL                                                       \
    }

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(first_mapping_shows_earlier_device_writes),
        VKF_RIG_TEST(first_mapping_during_device_writes_loses_none),
        VKF_RIG_TEST(remapping_at_offsets_keeps_both_sides_writes),
        VKF_RIG_TEST(read_into_a_mapping_reaches_the_device),
        VKF_RIG_TEST(rewriting_an_earlier_value_is_not_lost),
        VKF_RIG_TEST(write_after_any_length_of_quiet_arrives),
        VKF_RIG_TEST(gated_work_sees_writes_made_after_its_submit),
        cmocka_unit_test(traffic_follows_what_changes),
        VKF_RIG_TEST(sparse_writes_to_a_large_mapping_arrive),
        cmocka_unit_test(zeros_look_the_same_in_memory_that_starts_dirty),
        CROWDED(first_mapping_shows_earlier_device_writes),
        CROWDED(remapping_at_offsets_keeps_both_sides_writes),
        CROWDED(rewriting_an_earlier_value_is_not_lost),
        CROWDED(write_after_any_length_of_quiet_arrives),
        CROWDED(zeros_and_unwritten_bytes_look_the_same_to_the_device),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
