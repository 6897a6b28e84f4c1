/* vulkaninfo asks a driver nearly every question there is. */
#include <stdlib.h>
#include <string.h>

#include "tests/programs/programs.h"

/* The value in the first line of the form "NAME = VALUE", for free(). */
static char *field(const char *report, const char *name)
{
    const char *line = strstr(report, name);

    if (!line)
        vkf_fail("vulkaninfo printed no %s:\n%s", name, report);
    const char *value = line + strlen(name);
    value += strspn(value, " =");
    return vkf_rig_format("%.*s", (int)strcspn(value, "\n"), value);
}

static void assert_real_device(const char *report, const char *native_report)
{
    char *real_name = field(native_report, "deviceName");
    char *expected = vkf_rig_format(vkf_rig_variant()->native ? "%s" : "vkferry (%s)", real_name);
    char *name = field(report, "deviceName");
    char *version = field(report, "apiVersion");

    assert_int_equal(vkf_rig_occurrences(report, "\nVkPhysicalDeviceProperties:"), 1);
    assert_string_equal(name, expected);
    if (strncmp(version, "1.", 2) != 0 || strtol(version + 2, NULL, 10) < 3)
        vkf_fail("the device has Vulkan %s, not 1.3 or later", version);
    free(version);
    free(name);
    free(expected);
    free(real_name);
}

static void assert_same_field(const char *report, const char *native_report, const char *name)
{
    char *value = field(report, name);
    char *expected = field(native_report, name);

    assert_string_equal(value, expected);
    free(expected);
    free(value);
}

static void full_report_shows_the_real_device_at_vulkan_1_3(VKF_UNUSED void **state)
{
    const char *const argv[] = {"vulkaninfo", "--show-formats", NULL};
    struct vkf_rig_outcome native = vkf_run_natively(argv);
    struct vkf_rig_outcome remote = vkf_run_through(vkf_variant_server(), argv, false);

    assert_real_device(remote.out, native.out);
    assert_same_field(remote.out, native.out, "maxImageDimension2D");
    assert_same_field(remote.out, native.out, "subgroupSize");
    assert_same_field(remote.out, native.out, "maxInlineUniformBlockSize");
    vkf_assert_contains(remote.out, "FORMAT_R8G8B8A8_UNORM");
    vkf_rig_outcome_finish(&remote);
    vkf_rig_outcome_finish(&native);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(full_report_shows_the_real_device_at_vulkan_1_3),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
