/* What mappings cost in memory, at one size and at ten times that. */
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "tests/daemon/probes.h"
#include "tests/memory/probes.h"

/* In bytes, from a line of the process's status. */
static uint64_t figure(pid_t process, const char *label)
{
    char *path = process ? vkf_rig_format("/proc/%d/status", process) : vkf_rig_format("/proc/self/status");
    char *status = vkf_rig_read_file(path, NULL);

    vkf_assert_contains(status, label);
    uint64_t bytes = VKF_KIB(strtoull(strstr(status, label) + strlen(label), NULL, 10));
    free(status);
    free(path);
    return bytes;
}

static uint64_t resident(void)
{
    return figure(0, "RssAnon:") + figure(0, "RssShmem:") + figure(0, "VmPTE:");
}

/* Maps `count` buffers, writes the first `touched` bytes of each, and has the device read them, several times over. */
static uint64_t cost_of(struct vkf_rig_device *device, uint32_t count, VkDeviceSize size, VkDeviceSize touched)
{
    struct vkf_rig_buffer target = vkf_rig_local_buffer(device, touched, 0);
    void **mappings = vkf_rig_allocate(count * sizeof *mappings);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    const uint64_t before = resident();

    for (uint32_t i = 0; i < count; i++) {
        struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, size, 0);
        mappings[i] = buffer.data;
        vkCmdCopyBuffer(cmd, buffer.handle, target.handle, 1, &(VkBufferCopy){.size = touched});
    }
    vkf_rig_end(cmd);
    for (int round = 1; round <= 3; round++) {
        for (uint32_t i = 0; i < count; i++)
            memset(mappings[i], round, touched);
        vkf_rig_submit_and_wait(device, 1, &cmd);
    }
    free(mappings);
    return resident() - before;
}

/* The first mappings also pay for the link's buffers, and for the shadows that a few small ones get. */
static void check_cost(struct vkf_rig_device *device, uint32_t count, VkDeviceSize size, VkDeviceSize touched)
{
    const bool shared = vkf_rig_variant()->unix_socket && !vkf_rig_disabled("shared-memory");
    const bool copied = !shared && (vkf_rig_disabled("page-tracking") || !vkf_kernel_can_track());
    uint64_t percent = copied ? 210 : 110;

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    percent *= 8; /* these keep a shadow of their own */
#endif
    cost_of(device, 16, VKF_KIB(128), VKF_KIB(128));
    assert_in_range(cost_of(device, count, size, touched), count * touched / 2, count * touched * percent / 100);
}

static void mapping_that_the_device_only_reads_costs_a_tenth_more(void **state)
{
    check_cost(*state, 1, VKF_MIB(4), VKF_MIB(4));
    check_cost(*state, 1, VKF_MIB(40), VKF_MIB(40));
}

static void small_mappings_cost_no_more(void **state)
{
    check_cost(*state, 64, VKF_KIB(64), VKF_KIB(64));
    check_cost(*state, 640, VKF_KIB(64), VKF_KIB(64));
}

static void untouched_pages_cost_next_to_nothing(void **state)
{
    check_cost(*state, 1, VKF_MIB(256), VKF_MIB(16));
}

/* Minor faults, which are the tenth field of the process's line. */
static uint64_t faults_of(pid_t process)
{
    char *path = vkf_rig_format("/proc/%d/stat", process);
    char *line = vkf_rig_read_file(path, NULL);
    const char *at = strrchr(line, ')');

    for (int field = 2; field < 10; field++)
        at = strchr(at + 1, ' ');
    uint64_t faults = strtoull(at, NULL, 10);
    free(line);
    free(path);
    return faults;
}

static void worker_touches_only_what_work_reaches(void **state)
{
    const VkDeviceSize size = VKF_MIB(512);
    struct vkf_rig_device *device = *state;
    pid_t worker;

    vkf_rig_server_await_workers(device->server, 1);
    vkf_rig_server_workers(device->server, &worker, 1);
    vkf_works_and_is_shared(device, vkf_rig_mapped_buffer(device, VKF_MIB(1), 0));
    struct vkf_rig_buffer buffer = vkf_rig_buffer_in(device, size, 0, VKF_RIG_MAPPABLE);
    const uint64_t before = faults_of(worker);
    vkf_works_and_is_shared(device, buffer);
    assert_in_range(faults_of(worker) - before, 0, size / VKF_KIB(64) / 8);
}

static void staging_memory_is_rewritten_without_faults(void **state)
{
    const VkDeviceSize size = VKF_MIB(8);
    const struct vkf_rig_buffer staging = vkf_rig_mapped_buffer(*state, size, 0);
    VkCommandBuffer cmd = vkf_rig_begin(*state);

    vkCmdCopyBuffer(cmd, staging.handle, vkf_rig_local_buffer(*state, size, 0).handle, 1,
                    &(VkBufferCopy){.size = size});
    memset(staging.data, 1, size);
    vkf_rig_end_and_run(*state, cmd);

    const uint64_t before = faults_of(getpid());
    memset(staging.data, 2, size);
    assert_in_range(faults_of(getpid()) - before, 0, size / VKF_KIB(64));
}

static void worker_gives_freed_memory_back(void **state)
{
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    skip(); /* their allocators keep it on purpose */
#endif
    const VkDeviceSize size = VKF_MIB(96);
    struct vkf_rig_device *device = *state;
    const struct vkf_rig_buffer buffer = vkf_rig_local_buffer(device, size, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    pid_t worker;

    vkf_rig_server_await_workers(device->server, 1);
    vkf_rig_server_workers(device->server, &worker, 1);
    vkCmdFillBuffer(cmd, buffer.handle, 0, size, 1);
    vkf_rig_end_and_run(device, cmd);

    const uint64_t held = figure(worker, "RssAnon:");
    vkf_rig_destroy_buffer(device, &buffer);
    vkf_rig_round_trip(device);
    vkf_await(figure(worker, "RssAnon:") + size / 2 < held);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(mapping_that_the_device_only_reads_costs_a_tenth_more),
        VKF_RIG_TEST(small_mappings_cost_no_more),
        VKF_RIG_TEST(untouched_pages_cost_next_to_nothing),
        VKF_RIG_TEST(worker_touches_only_what_work_reaches),
        VKF_RIG_TEST(staging_memory_is_rewritten_without_faults),
        VKF_RIG_TEST(worker_gives_freed_memory_back),
    };

    /* Where the kernel hands out huge pages unasked, it would round every figure up to one. */
    prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
