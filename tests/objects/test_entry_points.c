/* Which functions a program can find. */
#include <string.h>

#include "tests/support/rig.h"

static void functions_of_what_is_not_enabled_are_null(void **state)
{
    const struct vkf_rig_device *plain = *state;
    struct vkf_rig_device *pushing =
        vkf_rig_open(&(struct vkf_rig_options){.extensions = VKF_STRINGS(VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME)});
    const char *const *absent =
        VKF_STRINGS("vkCmdPushDescriptorSetKHR", "vkCmdBeginRenderingKHR", "vkGetMemoryFdKHR",
                    "vkGetPhysicalDeviceProperties", "vkCreateInstance", "vkfWriteMemory", "vkNoSuchFunction");

    for (; *absent; absent++) {
        if (vkGetDeviceProcAddr(plain->handle, *absent))
            vkf_fail("the device has %s", *absent);
    }
    assert_non_null(vkGetDeviceProcAddr(plain->handle, "vkCmdBeginRendering"));
    assert_non_null(vkGetDeviceProcAddr(pushing->handle, "vkCmdPushDescriptorSetKHR"));
    assert_non_null(vkGetDeviceProcAddr(pushing->handle, "vkCmdPushDescriptorSetWithTemplateKHR"));
    vkf_rig_close(pushing);
}

static void device_with_a_missing_extension_or_feature_is_refused(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 1, &(float){1}};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = 1,
        .ppEnabledExtensionNames = VKF_STRINGS("VK_KHR_external_memory_fd"),
    };
    VkDevice refused;

    vkf_assert_result(vkCreateDevice(device->physical, &info, NULL, &refused), VK_ERROR_EXTENSION_NOT_PRESENT);
    info.enabledExtensionCount = 0;
    info.pEnabledFeatures = &(VkPhysicalDeviceFeatures){.sparseResidency16Samples = VK_TRUE};
    vkf_assert_result(vkCreateDevice(device->physical, &info, NULL, &refused), VK_ERROR_FEATURE_NOT_PRESENT);
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
}

static void library_exports_only_what_the_loader_needs(void **state VKF_UNUSED)
{
    struct vkf_rig_outcome listing = vkf_rig_run_successfully(&(struct vkf_rig_command){
        .argv = VKF_STRINGS(SYMBOL_LISTER, "--dynamic", "--defined-only", "--just-symbols", DRIVER_LIBRARY),
        .environment = VKF_STRINGS("LC_ALL=C")});

    assert_string_equal(listing.out, "vk_icdGetInstanceProcAddr\nvk_icdGetPhysicalDeviceProcAddr\n"
                                     "vk_icdNegotiateLoaderICDInterfaceVersion\n");
    vkf_rig_outcome_finish(&listing);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(functions_of_what_is_not_enabled_are_null),
        VKF_RIG_TEST(device_with_a_missing_extension_or_feature_is_refused),
        cmocka_unit_test(library_exports_only_what_the_loader_needs),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
