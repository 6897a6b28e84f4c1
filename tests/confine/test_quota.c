/* --max-device-memory, as a program sees it. */
#include <stdlib.h>

#include "tests/shapes/shapes.h"
#include "tests/support/rig.h"

#define QUOTA VKF_MIB(32)
#define PIECE VKF_KIB(256)
#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name

static struct vkf_rig_server *server;

/* Returns how much the device took before it was full. */
static VkDeviceSize fill_up(struct vkf_rig_device *device, VkMemoryPropertyFlags flags)
{
    const VkMemoryAllocateInfo info = {TYPE(MEMORY_ALLOCATE_INFO), .allocationSize = PIECE,
                                       .memoryTypeIndex = vkf_rig_memory_type(device, UINT32_MAX, flags)};
    VkDeviceSize total = 0;
    VkDeviceMemory memory;
    VkResult result;

    while ((result = vkAllocateMemory(device->handle, &info, NULL, &memory)) == VK_SUCCESS) {
        vkf_rig_own(device, DEVICE_MEMORY, memory);
        total += PIECE;
        assert_true(total <= QUOTA);
    }
    vkf_assert_result(result, VK_ERROR_OUT_OF_DEVICE_MEMORY);
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    return total;
}

static VkDeviceMemory allocate(struct vkf_rig_device *device, VkDeviceSize size)
{
    return vkf_rig_memory(device, &(VkMemoryRequirements){size, 1, UINT32_MAX}, VKF_RIG_MAPPABLE, 0);
}

static void the_call_itself_fails_at_the_heaps_size_in_every_type(VKF_UNUSED void **state)
{
    static const VkMemoryPropertyFlags kinds[] = {VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, VKF_RIG_MAPPABLE};

    for (size_t i = 0; i < VKF_COUNT(kinds); i++) {
        struct vkf_rig_device *device = vkf_rig_open_remote(server, NULL);
        assert_int_equal(device->memory.memoryHeaps[0].size, QUOTA);
        VkDeviceMemory first = allocate(device, QUOTA / 4);
        assert_int_equal(fill_up(device, kinds[i]), QUOTA - QUOTA / 4);
        vkf_rig_destroy(device, DEVICE_MEMORY, first);
        assert_int_equal(fill_up(device, kinds[i]), QUOTA / 4);
        vkf_rig_close(device);
    }
    free(vkf_rig_process_await_line(&server->process, "(--max-device-memory)"));
}

static void devices_share_the_quota_and_sessions_do_not(VKF_UNUSED void **state)
{
    struct vkf_rig_device *first = vkf_rig_open_remote(server, NULL);
    struct vkf_rig_device *second = vkf_rig_open_sibling(first, 0);
    struct vkf_rig_device *stranger = vkf_rig_open_remote(server, NULL);

    /* The first device has been promised some, which it allocates without asking. */
    VkDeviceSize taken = fill_up(second, VKF_RIG_MAPPABLE);
    VkDeviceSize rest = fill_up(first, VKF_RIG_MAPPABLE);
    assert_in_range(taken + rest, QUOTA - PIECE, QUOTA);
    assert_int_equal(fill_up(stranger, VKF_RIG_MAPPABLE), QUOTA);
    vkf_rig_close_sibling(second);
    assert_int_equal(fill_up(first, VKF_RIG_MAPPABLE), QUOTA - rest);
    vkf_rig_close(stranger);
    vkf_rig_close(first);
}

static VkResult create_swapchain(struct vkf_rig_device *device, uint32_t side)
{
    VkSwapchainCreateInfoKHR info = {TYPE(SWAPCHAIN_CREATE_INFO_KHR),
                                     .minImageCount = 3,
                                     .imageFormat = VK_FORMAT_B8G8R8A8_UNORM,
                                     .imageExtent = {side, side},
                                     .imageArrayLayers = 1,
                                     .imageUsage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                     .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                     .presentMode = VK_PRESENT_MODE_FIFO_KHR};
    VkSwapchainKHR swapchain;

    vkf_assert_success(VKF_RIG_FUNCTION(device, vkCreateHeadlessSurfaceEXT)(
        device->instance, &(VkHeadlessSurfaceCreateInfoEXT){TYPE(HEADLESS_SURFACE_CREATE_INFO_EXT)}, NULL,
        &info.surface));
    VkResult result = vkCreateSwapchainKHR(device->handle, &info, NULL, &swapchain);
    if (result == VK_SUCCESS) {
        /* There is one at a time on this server. */
        vkf_assert_result(create_swapchain(device, 16), VK_ERROR_OUT_OF_HOST_MEMORY);
        vkDestroySwapchainKHR(device->handle, swapchain, NULL);
    }
    vkDestroySurfaceKHR(device->instance, info.surface, NULL);
    return result;
}

static void swapchains_are_counted_and_so_are_their_buffers(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = vkf_rig_open_remote(
        server,
        &(struct vkf_rig_options){.extensions = VKF_STRINGS("VK_KHR_swapchain"),
                                  .instance_extensions = VKF_STRINGS("VK_KHR_surface", "VK_EXT_headless_surface")});

    /* Three images of 6.25 MiB would fit, but not with the server's three buffers. */
    vkf_assert_result(create_swapchain(device, 1280), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    vkf_assert_success(create_swapchain(device, 1024));
    assert_int_equal(fill_up(device, VKF_RIG_MAPPABLE), QUOTA);
    vkf_rig_close(device);
}

static void the_budget_is_the_sessions_own(VKF_UNUSED void **state)
{
    struct vkf_rig_server *budgeted =
        vkf_rig_server_start(&(struct vkf_rig_server_options){.driver = &vkf_rig_shapes,
                                                              .unix_socket = vkf_rig_variant()->unix_socket,
                                                              .arguments = VKF_STRINGS("--max-device-memory", "32M")});
    struct vkf_rig_device *device =
        vkf_rig_open_remote(budgeted, &(struct vkf_rig_options){.extensions = VKF_STRINGS("VK_EXT_memory_budget")});
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {TYPE(PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT)};
    VkPhysicalDeviceMemoryProperties2 memory = {TYPE(PHYSICAL_DEVICE_MEMORY_PROPERTIES_2), .pNext = &budget};

    allocate(device, PIECE);
    vkGetPhysicalDeviceMemoryProperties2(device->physical, &memory);
    assert_int_equal(memory.memoryProperties.memoryHeaps[VKF_SHAPES_HOST_HEAP].size, QUOTA);
    assert_int_equal(budget.heapBudget[VKF_SHAPES_HOST_HEAP], QUOTA);
    assert_int_equal(budget.heapUsage[VKF_SHAPES_HOST_HEAP], PIECE);
    assert_int_equal(budget.heapUsage[VKF_SHAPES_VIDEO_HEAP], 0);
    assert_int_equal(budget.heapBudget[VKF_SHAPES_WINDOW_HEAP], VKF_SHAPES_WINDOW_SIZE);
    vkf_rig_close(device);
    vkf_rig_server_stop(budgeted);
}

static int start_server(VKF_UNUSED void **state)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();

    options.arguments = VKF_STRINGS("--max-device-memory", "32MiB", "--max-swapchains", "1");
    server = vkf_rig_server_start(&options);
    return 0;
}

static int stop_server(VKF_UNUSED void **state)
{
    vkf_rig_server_stop(server);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_call_itself_fails_at_the_heaps_size_in_every_type),
        cmocka_unit_test(devices_share_the_quota_and_sessions_do_not),
        cmocka_unit_test(swapchains_are_counted_and_so_are_their_buffers),
        cmocka_unit_test(the_budget_is_the_sessions_own),
    };

    unsetenv("VKFERRY_LOG");
    return cmocka_run_group_tests(tests, start_server, stop_server);
}
