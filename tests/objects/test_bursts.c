/* Many calls between two flushes, as a program makes while it loads a scene. */
#include "tests/support/rig.h"

/* Each buffer is filled with its own number, so a wrong id, size or offset shows. */
static void a_burst_of_like_calls_is_exact_and_takes_few_bytes(void **state VKF_UNUSED)
{
    enum { COUNT = 4000, STRIDE = 256 };
    static VkBuffer buffers[COUNT];

    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    const struct vkf_rig_buffer all = vkf_rig_mapped_buffer(device, (VkDeviceSize)COUNT * STRIDE, 0);
    for (uint32_t i = 0; i < COUNT; i++) {
        buffers[i] = vkf_rig_unbound_buffer(device, 4 + i % 64 * 4, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
        vkf_assert_success(vkBindBufferMemory(device->handle, buffers[i], all.memory, (VkDeviceSize)i * STRIDE));
    }
    VkCommandBuffer cmd = vkf_rig_begin(device);
    for (uint32_t i = 0; i < COUNT; i++)
        vkCmdFillBuffer(cmd, buffers[i], 0, VK_WHOLE_SIZE, i + 1);
    vkf_rig_end_and_run(device, cmd);
    for (size_t word = 0; word < (size_t)COUNT * 64; word++)
        assert_int_equal(((uint32_t *)all.data)[word], word % 64 <= word / 64 % 64 ? word / 64 + 1 : 0);
    vkf_rig_close(device);

    const struct vkf_rig_stats stats = vkf_rig_stats_end();
    const struct vkf_rig_bytes calls = vkf_rig_bytes_up_of(&stats, "calls");
    /* Without either, each buffer costs a flush. */
    if (!vkf_rig_disabled("async") && !vkf_rig_disabled("caches"))
        assert_in_range(calls.after, 1, calls.before / 12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_burst_of_like_calls_is_exact_and_takes_few_bytes)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
