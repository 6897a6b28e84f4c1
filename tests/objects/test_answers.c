/* What the driver answers from the handshake or from its caches, against the native driver. */
#include <string.h>

#include "tests/support/rig.h"

static struct vkf_rig_device *native, *remote;

static int open_both(void **state VKF_UNUSED)
{
    native = vkf_rig_open_native(NULL);
    remote = vkf_rig_open(NULL);
    return 0;
}

static int close_both(void **state VKF_UNUSED)
{
    vkf_rig_close(native);
    vkf_rig_close(remote);
    return 0;
}

/* Compares from the first member to the last, which leaves out the head of a structure and its last padding. */
#define assert_members_equal(a, b, first, last)                                                                        \
    assert_memory_equal(&(a).first, &(b).first, (const char *)(&(a).last + 1) - (const char *)&(a).first)

struct features {
    VkPhysicalDeviceFeatures2 v10;
    VkPhysicalDeviceVulkan11Features v11;
    VkPhysicalDeviceVulkan12Features v12;
    VkPhysicalDeviceVulkan13Features v13;
};

static void get_features(const struct vkf_rig_device *device, struct features *f)
{
    *f = (struct features){
        .v10 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &f->v11},
        .v11 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, .pNext = &f->v12},
        .v12 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, .pNext = &f->v13},
        .v13 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES},
    };
    vkGetPhysicalDeviceFeatures2(device->physical, &f->v10);
}

static void features_equal_native(void **state VKF_UNUSED)
{
    struct features expected;
    struct features actual;

    get_features(native, &expected);
    get_features(remote, &actual);
    assert_members_equal(actual.v10, expected.v10, features, features);
    assert_members_equal(actual.v11, expected.v11, storageBuffer16BitAccess, shaderDrawParameters);
    assert_members_equal(actual.v12, expected.v12, samplerMirrorClampToEdge, subgroupBroadcastDynamicId);
    assert_members_equal(actual.v13, expected.v13, robustImageAccess, maintenance4);
}

static void properties_and_queue_families_equal_native(void **state VKF_UNUSED)
{
    const struct vkf_rig_device *devices[] = {native, remote};
    VkPhysicalDeviceVulkan12Properties v12[2] = {0};
    VkQueueFamilyProperties families[2][8] = {0};

    for (size_t i = 0; i < 2; i++) {
        v12[i].sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES;
        vkGetPhysicalDeviceProperties2(
            devices[i]->physical,
            &(VkPhysicalDeviceProperties2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &v12[i]});
        uint32_t count;
        vkGetPhysicalDeviceQueueFamilyProperties(devices[i]->physical, &count, NULL);
        assert_true(count <= VKF_COUNT(families[i]));
        vkGetPhysicalDeviceQueueFamilyProperties(devices[i]->physical, &count, families[i]);
    }
    assert_memory_equal(families[1], families[0], sizeof families[0]);
    assert_string_equal(v12[1].driverInfo, v12[0].driverInfo);
    assert_members_equal(v12[1], v12[0], conformanceVersion, filterMinmaxImageComponentMapping);

    const VkPhysicalDeviceLimits *a = &remote->properties.limits;
    const VkPhysicalDeviceLimits *b = &native->properties.limits;
    assert_members_equal(remote->properties, native->properties, driverVersion, deviceType);
    assert_members_equal(remote->properties, native->properties, pipelineCacheUUID, pipelineCacheUUID);
    assert_members_equal(*a, *b, maxImageDimension1D, maxSamplerAllocationCount);
    assert_members_equal(*a, *b, bufferImageGranularity, viewportSubPixelBits);
    assert_members_equal(*a, *b, minTexelBufferOffsetAlignment, standardSampleLocations);
    assert_members_equal(*a, *b, optimalBufferCopyOffsetAlignment, nonCoherentAtomSize);
}

static void formats_equal_native(void **state VKF_UNUSED)
{
    const struct vkf_rig_device *devices[] = {native, remote};

    for (VkFormat format = VK_FORMAT_R4G4_UNORM_PACK8; format <= VK_FORMAT_ASTC_12x12_SRGB_BLOCK; format++) {
        VkFormatProperties properties[2];
        VkImageFormatProperties limits[2] = {0};
        VkResult results[2];
        for (size_t i = 0; i < 2; i++) {
            vkGetPhysicalDeviceFormatProperties(devices[i]->physical, format, &properties[i]);
            results[i] = vkGetPhysicalDeviceImageFormatProperties(
                devices[i]->physical, format, VK_IMAGE_TYPE_2D, format % 2, VK_IMAGE_USAGE_SAMPLED_BIT, 0, &limits[i]);
        }
        assert_memory_equal(&properties[1], &properties[0], sizeof properties[0]);
        vkf_assert_result(results[1], results[0]);
        if (results[0] == VK_SUCCESS)
            assert_memory_equal(&limits[1], &limits[0], sizeof limits[0]);
    }
}

/* The kinds of memory on offer, as a set of property flags, since the types' numbers differ. */
static uint64_t kinds(const struct vkf_rig_device *device, uint32_t types)
{
    uint64_t set = 0;

    for (uint32_t i = 0; i < device->memory.memoryTypeCount; i++)
        set |= (uint64_t)(types >> i & 1) << device->memory.memoryTypes[i].propertyFlags;
    return set;
}

static void assert_same_needs(VkMemoryRequirements actual, VkMemoryRequirements expected)
{
    assert_int_equal(actual.size, expected.size);
    assert_int_equal(actual.alignment, expected.alignment);
    assert_int_equal(kinds(remote, actual.memoryTypeBits),
                     kinds(native, expected.memoryTypeBits) | 1 << VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
}

static VkMemoryRequirements buffer_needs(struct vkf_rig_device *device, VkDeviceSize size, VkBufferUsageFlags usage)
{
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
    VkMemoryRequirements2 ahead = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    VkMemoryRequirements needs;

    vkGetBufferMemoryRequirements(device->handle, vkf_rig_unbound_buffer(device, size, usage), &needs);
    vkGetDeviceBufferMemoryRequirements(
        device->handle,
        &(VkDeviceBufferMemoryRequirements){VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS, NULL, &info}, &ahead);
    assert_int_equal(ahead.memoryRequirements.size, needs.size);
    return needs;
}

static void buffer_requirements_equal_native(void **state VKF_UNUSED)
{
    struct vkf_random random;

    vkf_random_init(&random, 2);
    for (int i = 0; i < 150; i++) {
        VkDeviceSize size = 1 + vkf_random_below(&random, UINT64_C(1) << vkf_random_below(&random, 30));
        VkBufferUsageFlags usage = 1 << vkf_random_below(&random, 9);
        assert_same_needs(buffer_needs(remote, size, usage), buffer_needs(native, size, usage));
    }
}

static VkMemoryRequirements image_needs(struct vkf_rig_device *device, const VkImageCreateInfo *info,
                                        VkSubresourceLayout *layout)
{
    VkMemoryRequirements2 ahead = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    VkMemoryRequirements needs;
    VkImage image;

    vkf_assert_success(vkCreateImage(device->handle, info, NULL, &image));
    vkGetImageMemoryRequirements(device->handle, image, &needs);
    vkGetDeviceImageMemoryRequirements(
        device->handle,
        &(VkDeviceImageMemoryRequirements){VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, NULL, info, 0}, &ahead);
    assert_members_equal(ahead.memoryRequirements, needs, size, memoryTypeBits);
    if (info->tiling == VK_IMAGE_TILING_LINEAR)
        vkGetImageSubresourceLayout(device->handle, image, &(VkImageSubresource){VK_IMAGE_ASPECT_COLOR_BIT, 0, 0},
                                    layout);
    vkDestroyImage(device->handle, image, NULL);
    return needs;
}

/* Few shapes, so that many answers come from the cache. */
static void image_requirements_and_layouts_equal_native(void **state VKF_UNUSED)
{
    static const VkFormat formats[] = {VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT};
    struct vkf_random random;

    vkf_random_init(&random, 3);
    for (int i = 0; i < 100; i++) {
        bool linear = vkf_random_below(&random, 2);
        const VkImageCreateInfo info = {
            .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
            .imageType = VK_IMAGE_TYPE_2D,
            .format = formats[vkf_random_below(&random, VKF_COUNT(formats))],
            .extent = {5 + 333 * vkf_random_below(&random, 3), 5 + 500 * vkf_random_below(&random, 2), 1},
            .mipLevels = linear ? 1 : vkf_random_between(&random, 1, 3),
            .arrayLayers = 1,
            .samples = VK_SAMPLE_COUNT_1_BIT,
            .tiling = linear ? VK_IMAGE_TILING_LINEAR : VK_IMAGE_TILING_OPTIMAL,
            .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
        };
        VkSubresourceLayout layouts[2] = {0};
        assert_same_needs(image_needs(remote, &info, &layouts[1]), image_needs(native, &info, &layouts[0]));
        assert_memory_equal(&layouts[1], &layouts[0], sizeof layouts[0]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(features_equal_native),
        cmocka_unit_test(properties_and_queue_families_equal_native),
        cmocka_unit_test(formats_equal_native),
        cmocka_unit_test(buffer_requirements_equal_native),
        cmocka_unit_test(image_requirements_and_layouts_equal_native),
    };

    return cmocka_run_group_tests(tests, open_both, close_both);
}
