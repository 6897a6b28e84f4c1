/* The shapes layer hands out memory with a pattern in it, which stands for what another session left there. */
#include <stdlib.h>
#include <string.h>

#include "tests/shapes/shapes.h"
#include "tests/support/rig.h"

#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name

enum { SIZE = 100001, LEFT_BEHIND = 0xa5 };

/* The validation layer sees the worker's own fills. It must be on top, and older loaders go by the order of finding. */
static struct vkf_rig_device *open_with(const char *argument, const char *variable)
{
    return vkf_rig_open_remote(
        vkf_rig_server_start(&(struct vkf_rig_server_options){
            .driver = &vkf_rig_shapes,
            .checked = true,
            .arguments = VKF_STRINGS(argument),
            .environment =
                VKF_STRINGS(("VK_ADD_LAYER_PATH=" VKF_VALIDATION_FOLDER ":" VKF_RIG_SHAPES "/layers"),
                            "VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation:VK_LAYER_VKFERRY_shapes", variable)}),
        NULL);
}

static void close_with_server(struct vkf_rig_device *device)
{
    struct vkf_rig_server *server = device->server;

    vkf_rig_close(device);
    vkf_rig_server_stop(server);
}

static VkBuffer fresh_buffer(struct vkf_rig_device *device, enum vkf_shapes_type type, bool dedicated)
{
    VkBuffer buffer =
        vkf_rig_unbound_buffer(device, SIZE, VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT);
    const VkMemoryDedicatedAllocateInfo owner = {TYPE(MEMORY_DEDICATED_ALLOCATE_INFO), .buffer = buffer};
    VkMemoryRequirements needs;
    VkDeviceMemory memory;

    vkGetBufferMemoryRequirements(device->handle, buffer, &needs);
    const VkMemoryAllocateInfo info = {TYPE(MEMORY_ALLOCATE_INFO), dedicated ? &owner : NULL, needs.size, type};
    vkf_assert_success(vkAllocateMemory(device->handle, &info, NULL, &memory));
    vkf_rig_own(device, DEVICE_MEMORY, memory);
    vkf_assert_success(vkBindBufferMemory(device->handle, buffer, memory, 0));
    return buffer;
}

static void assert_all(const uint8_t *bytes, size_t size, uint8_t value)
{
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] != value)
            vkf_fail("byte %zu is %#x, not %#x", i, bytes[i], value);
    }
}

static void assert_holds(struct vkf_rig_device *device, VkBuffer buffer, uint8_t value)
{
    static uint8_t bytes[SIZE];

    vkf_rig_read_buffer(device, buffer, bytes, SIZE);
    assert_all(bytes, SIZE, value);
}

static void without_scrubbing_a_copy_shows_what_was_left(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = open_with("--no-scrub", NULL);

    assert_holds(device, fresh_buffer(device, VKF_SHAPES_UNMAPPABLE, false), LEFT_BEHIND);
    assert_holds(device, fresh_buffer(device, VKF_SHAPES_WINDOW, false), LEFT_BEHIND);
    close_with_server(device);
}

static void a_copy_of_any_new_buffer_or_image_shows_zeros(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = open_with(NULL, NULL);
    uint8_t texels[4 * 33 * 17];

    for (enum vkf_shapes_type type = 0; type < VKF_SHAPES_TYPE_COUNT; type++) {
        assert_holds(device, fresh_buffer(device, type, false), 0);
        assert_holds(device, fresh_buffer(device, type, true), 0);
    }
    const struct vkf_rig_image image = vkf_rig_image(device, VK_FORMAT_R8G8B8A8_UNORM, 33, 17, 0);
    vkf_rig_read_image(device, &image, texels, sizeof texels);
    assert_all(texels, sizeof texels, 0);
    close_with_server(device);
}

/* The queue waits for the host, which first allocates, frees some of that, and submits a write to the rest. */
static void assert_allocates_while_blocked(struct vkf_rig_device *device)
{
    VkSemaphore gate = vkf_rig_timeline(device, 0);

    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){.wait = gate, .wait_value = 1}, VK_NULL_HANDLE);
    VkBuffer untouched = fresh_buffer(device, VKF_SHAPES_UNMAPPABLE, false);
    VkBuffer written = fresh_buffer(device, VKF_SHAPES_UNMAPPABLE, false);
    const struct vkf_rig_buffer brief = vkf_rig_local_buffer(device, SIZE, 0);
    vkf_rig_destroy_buffer(device, &brief);

    VkCommandBuffer cmd = vkf_rig_begin(device);
    vkCmdFillBuffer(cmd, written, 0, VK_WHOLE_SIZE, 0x07070707);
    vkf_rig_submit_batches(device->queue, 1, &(struct vkf_rig_batch){.cmd = vkf_rig_end(cmd)}, VK_NULL_HANDLE);
    vkf_rig_signal(device, gate, 1);
    assert_holds(device, untouched, 0);

    uint8_t bytes[64];
    vkf_rig_read_buffer(device, written, bytes, sizeof bytes);
    assert_all(bytes, sizeof bytes, 7);
}

static void a_blocked_queue_leaves_the_zeroing_to_an_idle_one(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = open_with(NULL, NULL);

    assert_allocates_while_blocked(device);
    close_with_server(device);
}

static void a_devices_only_queue_zeroes_ahead_of_later_work(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = open_with(NULL, VKF_SHAPES_ONE_QUEUE "=1");

    assert_allocates_while_blocked(device);
    close_with_server(device);
}

/* The first queue of each of the first `count` families. */
static void assert_works_with_families(const struct vkf_rig_device *elder, uint32_t count)
{
    VkDeviceQueueCreateInfo queues[VKF_SHAPES_FAMILY_COUNT];
    VkPhysicalDeviceVulkan13Features v13 = {TYPE(PHYSICAL_DEVICE_VULKAN_1_3_FEATURES), .synchronization2 = VK_TRUE};
    VkPhysicalDeviceVulkan12Features v12 = {TYPE(PHYSICAL_DEVICE_VULKAN_1_2_FEATURES), &v13,
                                            .timelineSemaphore = VK_TRUE};
    struct vkf_rig_device *device = vkf_rig_allocate(sizeof *device);
    const float priority = 1;

    for (uint32_t family = 0; family < count; family++)
        queues[family] = (VkDeviceQueueCreateInfo){TYPE(DEVICE_QUEUE_CREATE_INFO), NULL, 0, family, 1, &priority};
    *device = (struct vkf_rig_device){.physical = elder->physical, .memory = elder->memory};
    vkf_assert_success(vkCreateDevice(device->physical,
                                      &(VkDeviceCreateInfo){TYPE(DEVICE_CREATE_INFO), &v12,
                                                            .queueCreateInfoCount = count, .pQueueCreateInfos = queues},
                                      NULL, &device->handle));
    vkGetDeviceQueue(device->handle, 0, 0, &device->queue);
    vkf_assert_success(vkCreateCommandPool(device->handle, &(VkCommandPoolCreateInfo){TYPE(COMMAND_POOL_CREATE_INFO)},
                                           NULL, &device->pool));
    vkf_rig_own(device, COMMAND_POOL, device->pool);
    assert_allocates_while_blocked(device);
    vkf_rig_close_sibling(device);
}

static void the_worker_takes_a_queue_that_the_program_leaves(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = open_with(NULL, NULL);

    assert_works_with_families(device, 1);
    assert_works_with_families(device, VKF_SHAPES_FAMILY_COUNT);
    close_with_server(device);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(without_scrubbing_a_copy_shows_what_was_left),
        cmocka_unit_test(a_copy_of_any_new_buffer_or_image_shows_zeros),
        cmocka_unit_test(a_blocked_queue_leaves_the_zeroing_to_an_idle_one),
        cmocka_unit_test(a_devices_only_queue_zeroes_ahead_of_later_work),
        cmocka_unit_test(the_worker_takes_a_queue_that_the_program_leaves),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
