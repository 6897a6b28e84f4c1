/* Mapped memory over a unix socket, whose pages the worker has too. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/memory/probes.h"
#include "tests/memory/relay.h"

#define SIZE VKF_MIB(1)

static char *program;

static bool is_sharing(void)
{
    return !vkf_rig_disabled("shared-memory");
}

static void no_mapped_byte_travels_or_is_tracked(VKF_UNUSED void **state)
{
    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, SIZE, 0);
    assert_int_equal(vkf_works_and_is_shared(device, buffer), is_sharing());
    assert_false(is_sharing() && vkf_is_tracked(buffer.data));
    vkf_rig_close(device);

    struct vkf_rig_stats stats = vkf_rig_stats_end();
    vkf_assert_contains(stats.text, is_sharing() ? "memory mode shared\n" : "memory mode mirrored\n");
    assert_int_equal(vkf_rig_bytes_mapped(&stats, "shared"), is_sharing() ? SIZE : 0);
    assert_int_equal(vkf_rig_bytes_mapped(&stats, "tracked") + vkf_rig_bytes_mapped(&stats, "compared"),
                     is_sharing() ? 0 : SIZE);
    assert_int_equal(vkf_rig_bytes_up_of(&stats, "memory").before == 0, is_sharing());
    assert_int_equal(vkf_rig_bytes_down_of(&stats, "memory").before == 0, is_sharing());
}

static void pages_are_shared_across_namespaces(VKF_UNUSED void **state)
{
    char *server = vkf_rig_format("VKF_TEST_SERVER=%s", vkf_rig_shared_server()->address);
    struct vkf_rig_outcome outcome = vkf_rig_run_successfully(&(struct vkf_rig_command){
        .argv = VKF_STRINGS("bwrap", "--unshare-all", "--die-with-parent", "--dev-bind", "/", "/", "--tmpfs",
                            "/dev/shm", program, "no_mapped_byte_travels_or_is_tracked"),
        .environment = VKF_STRINGS(server)});

    vkf_assert_contains(outcome.out, "OK ] no_mapped_byte_travels_or_is_tracked");
    vkf_rig_outcome_finish(&outcome);
    free(server);
}

static void allocating_waits_only_where_an_import_can_fail(VKF_UNUSED void **state)
{
    enum { COUNT = 10 };

    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    bool is_gpu = device->properties.deviceType != VK_PHYSICAL_DEVICE_TYPE_CPU;
    for (int i = 0; i < COUNT; i++)
        vkf_rig_mapped_buffer(device, 100, 0);
    vkf_rig_close(device);

    struct vkf_rig_stats stats = vkf_rig_stats_end();
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkAllocateMemory"),
                     (is_gpu && is_sharing()) || vkf_rig_disabled("async") ? COUNT : 0);
}

static uint64_t bytes_in_the_file(void)
{
    struct stat status = {0};

    for (int descriptor = 0; descriptor < 256; descriptor++) {
        if (vkf_is_shared_file(descriptor))
            assert_int_equal(fstat(descriptor, &status), 0);
    }
    return (uint64_t)status.st_blocks * 512;
}

static struct vkf_rig_buffer filled_buffer(struct vkf_rig_device *device)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, SIZE, 0);

    memset(buffer.data, 1, SIZE);
    assert_int_equal(bytes_in_the_file() >= SIZE, is_sharing());
    return buffer;
}

static void freeing_gives_the_pages_back(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer buffer = filled_buffer(device);

    vkf_rig_destroy_buffer(device, &buffer);
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    vkf_assert_success(vkDeviceWaitIdle(device->handle));
    assert_int_equal(bytes_in_the_file(), 0);
}

static void mapping_outlives_the_worker_and_can_still_be_freed(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer buffer = filled_buffer(device);
    VkFence never = vkf_rig_fence(device, 0);
    pid_t worker;

    vkf_rig_server_await_workers(device->server, 1);
    vkf_rig_server_workers(device->server, &worker, 1);
    kill(worker, SIGKILL);
    vkf_assert_result(vkWaitForFences(device->handle, 1, &never, VK_TRUE, VKF_RIG_PATIENCE_NS), VK_ERROR_DEVICE_LOST);
    assert_int_equal(((uint8_t *)buffer.data)[SIZE - 1], 1);
    vkf_rig_destroy_buffer(device, &buffer);
    assert_int_equal(bytes_in_the_file(), 0);
}

/* The worker hears of the first one's end only after the second has been written. */
static void freeing_does_not_wipe_the_next_allocation(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer first = vkf_rig_mapped_buffer(device, 64, 0);

    vkf_works_and_is_shared(device, first);
    vkf_rig_destroy_buffer(device, &first);
    struct vkf_rig_buffer second = vkf_rig_mapped_buffer(device, 64, 0);
    ((uint8_t *)second.data)[20] = 7;
    vkf_works_and_is_shared(device, second);
    assert_int_equal(((uint8_t *)second.data)[20], 7);
}

static void forked_child_keeps_its_writes_to_itself(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer buffer = filled_buffer(device);
    struct vkf_rig_buffer unmapped = vkf_rig_buffer_in(device, 64, 0, VKF_RIG_MAPPABLE);
    volatile uint8_t *bytes = buffer.data;
    int status;

    pid_t child = fork();
    if (child == 0) {
        bool inherited = bytes[100]++ == 1;
        bool mapped = vkMapMemory(device->handle, unmapped.memory, 0, 64, 0, &unmapped.data) == VK_SUCCESS;
        vkFreeMemory(device->handle, buffer.memory, NULL);
        _exit(!inherited || !mapped || vkf_is_shared(unmapped.data));
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    assert_int_equal(bytes[100], 1);
    assert_int_equal(vkf_works_and_is_shared(device, buffer), is_sharing());
}

static void dedicated_buffer_is_shared(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    struct vkf_rig_buffer buffer = {.handle = vkf_rig_unbound_buffer(device, 1000, usage), .size = 1000};
    VkMemoryRequirements needs;

    vkGetBufferMemoryRequirements(device->handle, buffer.handle, &needs);
    const VkMemoryDedicatedAllocateInfo dedicated = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
                                                     .buffer = buffer.handle};
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &dedicated, needs.size,
                                       vkf_rig_memory_type(device, needs.memoryTypeBits, VKF_RIG_MAPPABLE)};
    vkf_assert_success(vkAllocateMemory(device->handle, &info, NULL, &buffer.memory));
    vkf_rig_own(device, DEVICE_MEMORY, buffer.memory);
    const VkBindBufferMemoryInfo binding = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, NULL, buffer.handle,
                                            buffer.memory, 0};
    vkf_assert_success(vkBindBufferMemory2(device->handle, 1, &binding));
    assert_int_equal(vkf_works_and_is_shared(device, buffer), is_sharing());
}

static void buffer_at_its_least_offset_is_shared(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    struct vkf_rig_buffer buffer = {.handle = vkf_rig_unbound_buffer(device, 8, usage), .size = 8};
    VkMemoryRequirements needs;

    vkGetBufferMemoryRequirements(device->handle, buffer.handle, &needs);
    needs.size += needs.alignment;
    buffer.memory = vkf_rig_memory(device, &needs, VKF_RIG_MAPPABLE, 0);
    vkf_assert_success(vkBindBufferMemory(device->handle, buffer.handle, buffer.memory, needs.alignment));
    vkf_assert_success(vkMapMemory(device->handle, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    buffer.data = (uint8_t *)buffer.data + needs.alignment;
    assert_int_equal(vkf_works_and_is_shared(device, buffer), is_sharing());
}

static void memory_that_suits_images_too_is_mirrored(void **state)
{
    struct vkf_rig_buffer buffer = vkf_rig_buffer_for_images(*state, SIZE);

    vkf_rig_linear_image(*state, VK_FORMAT_R8G8B8A8_UNORM, 16, 16, 0, buffer.memory, SIZE / 2);
    assert_false(vkf_works_and_is_shared(*state, buffer));
}

/* Had the client run ahead, it would rewrite the word before the worker even got the submit. */
static void staging_memory_can_be_reused_at_once_behind_a_slow_relay(VKF_UNUSED void **state)
{
    enum { FRAMES = 12 };
    struct vkf_relay relay;
    uint32_t words[FRAMES];

    vkf_relay_start(&relay, VKF_RELAY_PASSES_THE_FILE, 10);
    struct vkf_rig_device *device = vkf_rig_open_remote(&relay.server, NULL);
    struct vkf_rig_buffer staging = vkf_rig_mapped_buffer(device, 8, 0);
    struct vkf_rig_buffer target = vkf_rig_local_buffer(device, sizeof words, 0);
    /* Each is a round trip, from which the driver learns that the link is slow. */
    for (uint32_t side = 1; side <= 4; side++)
        vkf_rig_image(device, VK_FORMAT_R8G8B8A8_UNORM, side, side, 0);
    assert_int_equal(vkf_works_and_is_shared(device, staging), is_sharing());

    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        *(uint32_t *)staging.data = 100 + frame;
        VkCommandBuffer cmd = vkf_rig_begin(device);
        vkCmdCopyBuffer(cmd, staging.handle, target.handle, 1, &(VkBufferCopy){0, frame * sizeof *words, 4});
        vkf_rig_end_and_run(device, cmd);
    }
    vkf_rig_read_buffer(device, target.handle, words, sizeof words);
    for (uint32_t frame = 0; frame < FRAMES; frame++)
        assert_int_equal(words[frame], 100 + frame);
    vkf_rig_close(device);
    vkf_relay_stop(&relay);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_mapped_byte_travels_or_is_tracked),
        cmocka_unit_test(pages_are_shared_across_namespaces),
        cmocka_unit_test(allocating_waits_only_where_an_import_can_fail),
        VKF_RIG_TEST(freeing_gives_the_pages_back),
        VKF_RIG_TEST(freeing_does_not_wipe_the_next_allocation),
        VKF_RIG_TEST(forked_child_keeps_its_writes_to_itself),
        VKF_RIG_TEST(dedicated_buffer_is_shared),
        VKF_RIG_TEST(buffer_at_its_least_offset_is_shared),
        VKF_RIG_TEST(memory_that_suits_images_too_is_mirrored),
        cmocka_unit_test(staging_memory_can_be_reused_at_once_behind_a_slow_relay),
        VKF_RIG_TEST(mapping_outlives_the_worker_and_can_still_be_freed),
    };

    program = argv[0];
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
