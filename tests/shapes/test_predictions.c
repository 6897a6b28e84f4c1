/* A driver that breaks the rules which the worker has found in it. */
#include <stdlib.h>

#include "tests/shapes/shapes.h"
#include "tests/support/rig.h"

static void assert_noticed(struct vkf_rig_device *device, const char *cause)
{
    vkQueueSubmit(device->queue, 1, &(VkSubmitInfo){.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO}, VK_NULL_HANDLE);
    VkResult result = vkDeviceWaitIdle(device->handle);
    char *log = vkf_rig_capture_end();

    vkf_assert_result(result, VK_ERROR_DEVICE_LOST);
    vkf_assert_contains(log, cause);
    vkf_assert_contains(log, "VKFERRY_DISABLE=caches");
    free(log);
}

static void buffer_that_needs_more_than_predicted_ends_the_session(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                     .size = VKF_SHAPES_MISALIGNED_SIZE,
                                     .usage = VK_BUFFER_USAGE_VERTEX_BUFFER_BIT};
    VkBuffer buffer = VK_NULL_HANDLE;
    VkMemoryRequirements needs;

    if (vkf_rig_disabled("caches")) {
        vkGetBufferMemoryRequirements(device->handle, vkf_rig_unbound_buffer(device, info.size, info.usage), &needs);
        assert_int_equal(needs.alignment, 2 * VKF_SHAPES_ATOM);
        return;
    }
    vkf_rig_capture_begin();
    vkCreateBuffer(device->handle, &info, NULL, &buffer);
    assert_noticed(device, "memory requirements of a buffer");
    vkDestroyBuffer(device->handle, buffer, NULL);
}

static VkDeviceAddress address_at_start(struct vkf_rig_device *device, VkDeviceMemory memory, VkDeviceSize size)
{
    VkBuffer buffer = vkf_rig_unbound_buffer(device, size, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);

    vkf_assert_success(vkBindBufferMemory(device->handle, buffer, memory, 0));
    return vkGetBufferDeviceAddress(
        device->handle, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer});
}

static void address_other_than_predicted_ends_the_session(void **state)
{
    struct vkf_rig_device *device = *state;
    VkDeviceMemory memory = vkf_rig_memory(device, &(VkMemoryRequirements){VKF_MIB(1), 1, UINT32_MAX},
                                           VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
    VkDeviceAddress base = address_at_start(device, memory, 4);

    if (vkf_rig_disabled("caches")) {
        assert_int_equal(address_at_start(device, memory, VKF_SHAPES_DISPLACED_SIZE), base + VKF_SHAPES_ATOM);
        return;
    }
    vkf_rig_capture_begin();
    address_at_start(device, memory, VKF_SHAPES_DISPLACED_SIZE);
    assert_noticed(device, "address of a buffer");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(buffer_that_needs_more_than_predicted_ends_the_session),
        VKF_RIG_TEST(address_other_than_predicted_ends_the_session),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
