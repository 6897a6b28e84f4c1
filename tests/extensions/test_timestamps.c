/* Calibrated timestamps. Lavapipe's own clock is the monotonic one, which gives these tests the truth. */
#include <time.h>

#include "tests/extensions/kit.h"

static uint64_t read_clock(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static void domains_are_the_device_and_the_monotonic_clock(void **state)
{
    struct vkf_rig_device *device = *state;
    PFN_vkGetPhysicalDeviceCalibrateableTimeDomainsEXT list =
        (PFN_vkGetPhysicalDeviceCalibrateableTimeDomainsEXT)vkGetInstanceProcAddr(
            device->instance, "vkGetPhysicalDeviceCalibrateableTimeDomainsEXT");
    VkTimeDomainEXT domains[8];
    uint32_t count = VKF_COUNT(domains);

    vkf_assert_success(list(device->physical, &count, domains));
    assert_in_range(count, 2, 3);
    assert_int_equal(domains[0], VK_TIME_DOMAIN_DEVICE_EXT);
    assert_int_equal(domains[1], VK_TIME_DOMAIN_CLOCK_MONOTONIC_EXT);
    count = 1;
    vkf_assert_result(list(device->physical, &count, domains), VK_INCOMPLETE);
}

static void the_deviation_covers_the_distance_between_the_clocks(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkCalibratedTimestampInfoEXT infos[] = {
        {TYPE(CALIBRATED_TIMESTAMP_INFO_EXT), .timeDomain = VK_TIME_DOMAIN_CLOCK_MONOTONIC_EXT},
        {TYPE(CALIBRATED_TIMESTAMP_INFO_EXT), .timeDomain = VK_TIME_DOMAIN_DEVICE_EXT},
    };
    uint64_t stamps[2];
    uint64_t deviation;

    uint64_t before = read_clock(CLOCK_MONOTONIC);
    vkf_assert_success(CALL(vkGetCalibratedTimestampsEXT, device->handle, 2, infos, stamps, &deviation));
    uint64_t after = read_clock(CLOCK_MONOTONIC);

    assert_in_range(stamps[0], before, after);
    assert_in_range(stamps[1], before, after);
    assert_in_range(stamps[1], stamps[0] - deviation, stamps[0] + deviation);
}

/* Lavapipe itself does not read this clock. */
static void the_raw_clock_is_the_clients_own(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkCalibratedTimestampInfoEXT info = {TYPE(CALIBRATED_TIMESTAMP_INFO_EXT),
                                               .timeDomain = VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_EXT};
    uint64_t stamp;
    uint64_t deviation;

    uint64_t before = read_clock(CLOCK_MONOTONIC_RAW);
    vkf_assert_success(CALL(vkGetCalibratedTimestampsEXT, device->handle, 1, &info, &stamp, &deviation));
    assert_in_range(stamp, before, read_clock(CLOCK_MONOTONIC_RAW));
}

int main(void)
{
    const struct vkf_rig_options options = {.extensions = VKF_STRINGS(VK_EXT_CALIBRATED_TIMESTAMPS_EXTENSION_NAME)};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(domains_are_the_device_and_the_monotonic_clock, &options),
        VKF_RIG_TEST_WITH(the_deviation_covers_the_distance_between_the_clocks, &options),
        VKF_RIG_TEST_WITH(the_raw_clock_is_the_clients_own, &options),
    };

    if (vkf_rig_variant()->native)
        cmocka_set_skip_filter("the_raw_clock_*");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
