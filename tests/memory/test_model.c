/* Host and device write a persistent mapping at random, and both must end up seeing what a plain array holds. */
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>

#include "tests/memory/probes.h"

enum { NOISE_SIZE = 300000, MAX_RUNS = 64, STEPS = 60 };

struct trial {
    struct vkf_rig_device *device;
    struct vkf_random random;
    uint8_t noise[NOISE_SIZE];
    VkBuffer noise_buffer;
    VkSemaphore gate;
    uint64_t gate_value;

    struct vkf_rig_buffer target, echo;
    uint8_t *model;
    VkDeviceSize unit; /* what host and device may not write at the same time */
};

static void maintain(struct trial *t, PFN_vkFlushMappedMemoryRanges operation)
{
    const VkMappedMemoryRange all = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, t->target.memory, 0, VK_WHOLE_SIZE};

    if (t->unit > 1)
        vkf_assert_success(operation(t->device->handle, 1, &all));
}

/* Mostly short, and often across the edge of a page or at the very end. */
static VkBufferCopy pick_range(struct trial *t)
{
    static const uint64_t longest[] = {1, 9, 200, 9000, NOISE_SIZE};
    uint64_t size = 1 + vkf_random_below(&t->random, longest[vkf_random_below(&t->random, VKF_COUNT(longest))]);
    size = VKF_MIN(size, t->target.size);
    uint64_t anywhere = vkf_random_below(&t->random, t->target.size);
    uint64_t edge = vkf_round_up(anywhere % 20000, 4096) - vkf_random_below(&t->random, size + 1);
    const uint64_t places[] = {anywhere, anywhere, edge, edge, UINT64_MAX};
    uint64_t offset = places[vkf_random_below(&t->random, VKF_COUNT(places))];

    return (VkBufferCopy){vkf_random_between(&t->random, 0, NOISE_SIZE - size), VKF_MIN(offset, t->target.size - size),
                          size};
}

static void write_on_host(struct trial *t, VkBufferCopy range)
{
    memcpy((uint8_t *)t->target.data + range.dstOffset, t->noise + range.srcOffset, range.size);
    memcpy(t->model + range.dstOffset, t->noise + range.srcOffset, range.size);
}

static void write_on_device(struct trial *t, VkCommandBuffer cmd, VkBufferCopy range)
{
    vkCmdCopyBuffer(cmd, t->noise_buffer, t->target.handle, 1, &range);
    memcpy(t->model + range.dstOffset, t->noise + range.srcOffset, range.size);
}

static void compare(const struct trial *t, const char *who, const uint8_t *bytes, VkBufferCopy range)
{
    if (memcmp(bytes + range.dstOffset, t->model + range.dstOffset, range.size) == 0)
        return;
    size_t at = range.dstOffset;
    while (bytes[at] == t->model[at])
        at++;
    vkf_fail("the %s sees %#x, not %#x, in byte %zu of %zu", who, bytes[at], t->model[at], at, (size_t)t->target.size);
}

static VkCommandBuffer record_echo(struct trial *t, VkBufferCopy range)
{
    VkCommandBuffer cmd = vkf_rig_begin(t->device);

    range.srcOffset = range.dstOffset;
    vkCmdCopyBuffer(cmd, t->target.handle, t->echo.handle, 1, &range);
    return vkf_rig_end(cmd);
}

static void check_device(struct trial *t, VkBufferCopy range)
{
    VkCommandBuffer cmd = record_echo(t, range);

    vkf_rig_submit_and_wait(t->device, 1, &cmd);
    compare(t, "device", t->echo.data, range);
}

/* Host and device take turns along a stretch of neighbouring runs, and the host writes while the work is pending. */
static void write_side_by_side(struct trial *t, bool gated)
{
    VkBufferCopy runs[MAX_RUNS];
    uint64_t offset = vkf_round_down(pick_range(t).dstOffset, t->unit);
    uint32_t count = 0;
    VkCommandBuffer cmd = vkf_rig_begin(t->device);

    for (; count < MAX_RUNS && offset < t->target.size; offset += runs[count++].size) {
        uint64_t size = t->unit * vkf_random_between(&t->random, 1, 5);
        runs[count] = (VkBufferCopy){vkf_random_below(&t->random, NOISE_SIZE - size), offset,
                                     VKF_MIN(size, t->target.size - offset)};
        if (count % 2 == 0)
            write_on_device(t, cmd, runs[count]);
    }
    const struct vkf_rig_batch batch = {gated ? t->gate : VK_NULL_HANDLE, ++t->gate_value, .cmd = vkf_rig_end(cmd)};
    vkf_rig_submit_batches(t->device->queue, 1, &batch, VK_NULL_HANDLE);

    /* Each of these submits sends the host's bytes up while the device's may be on their way down. */
    for (uint32_t i = 1; i < count; i += 2) {
        write_on_host(t, runs[i]);
        maintain(t, vkFlushMappedMemoryRanges);
        if (i % 8 == 1)
            vkf_assert_success(
                vkf_rig_submit(t->device, 1, &(VkCommandBuffer){record_echo(t, runs[i])}, VK_NULL_HANDLE));
    }
    if (gated)
        vkf_rig_signal(t->device, t->gate, t->gate_value);
    vkf_assert_success(vkQueueWaitIdle(t->device->queue));
    for (uint32_t i = 1; i < count; i += 8)
        compare(t, "device", t->echo.data, runs[i]);
}

static void step(struct trial *t)
{
    uint64_t kind = vkf_random_below(&t->random, 6);
    VkBufferCopy range = pick_range(t);

    if (kind < 2) {
        write_on_host(t, range);
        maintain(t, vkFlushMappedMemoryRanges);
    } else if (kind == 2) {
        VkCommandBuffer cmd = vkf_rig_begin(t->device);
        write_on_device(t, cmd, range);
        vkf_rig_end_and_run(t->device, cmd);
    } else if (kind == 3) {
        check_device(t, range);
    } else {
        write_side_by_side(t, kind == 4);
    }
    maintain(t, vkInvalidateMappedMemoryRanges);
    compare(t, "host", t->target.data, (VkBufferCopy){.size = t->target.size});
}

static void try_size(struct trial *t, VkMemoryPropertyFlags properties, VkDeviceSize size)
{
    struct vkf_rig_device *device = t->device;

    t->target = vkf_rig_buffer_in(device, size, 0, properties);
    vkf_assert_success(vkMapMemory(device->handle, t->target.memory, 0, VK_WHOLE_SIZE, 0, &t->target.data));
    t->echo = vkf_rig_mapped_buffer(device, size, 0);
    t->unit = properties & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT ? 1 : device->properties.limits.nonCoherentAtomSize;
    /* What a new mapping holds is undefined, but host and device must agree on it. */
    t->model = memcpy(vkf_rig_allocate(size), t->target.data, size);
    for (int i = 0; i < STEPS; i++)
        step(t);
    check_device(t, (VkBufferCopy){.size = size});
    free(t->model);
    vkf_rig_destroy_buffer(device, &t->target);
    vkf_rig_destroy_buffer(device, &t->echo);
}

static void host_and_device_writes_match_a_plain_model(void **state)
{
    static const VkDeviceSize sizes[] = {1, 67, 4097, VKF_KIB(128), VKF_KIB(128) + 1, 777777, VKF_MIB(5) + 3};
    static struct trial t;
    struct vkf_rig_device *device = *state;

    t = (struct trial){.device = device, .gate = vkf_rig_timeline(device, 0)};
    vkf_random_init(&t.random, 5);
    vkf_random_fill(&t.random, t.noise, NOISE_SIZE);
    /* Few values, so that a write often stores what a byte already holds, or held before. */
    for (size_t i = 0; i < NOISE_SIZE / 2; i++)
        t.noise[i] %= 3;
    t.noise_buffer = vkf_rig_local_buffer(device, NOISE_SIZE, 0).handle;
    vkf_rig_write_buffer(device, t.noise_buffer, t.noise, NOISE_SIZE);

    for (uint32_t type = 0; type < device->memory.memoryTypeCount; type++) {
        VkMemoryPropertyFlags properties = device->memory.memoryTypes[type].propertyFlags;
        for (size_t i = 0; properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT && i < VKF_COUNT(sizes); i++)
            try_size(&t, properties, sizes[i]);
    }
}

static void pages_are_tracked_where_the_kernel_can(void **state)
{
    bool wanted = !vkf_rig_disabled("page-tracking");

    assert_int_equal(vkf_is_tracked(vkf_rig_mapped_buffer(*state, VKF_MIB(1), 0).data),
                     wanted && vkf_kernel_can_track());
}

static void model_holds_where_a_filter_refuses_tracking(void **state)
{
    vkf_refuse_system_call(SYS_userfaultfd);
    assert_false(vkf_is_tracked(vkf_rig_mapped_buffer(*state, VKF_MIB(1), 0).data));
    host_and_device_writes_match_a_plain_model(state);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(pages_are_tracked_where_the_kernel_can),
        VKF_RIG_TEST(host_and_device_writes_match_a_plain_model),
        VKF_RIG_TEST(model_holds_where_a_filter_refuses_tracking),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
