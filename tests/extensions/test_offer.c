/* vulkaninfo through vkferry lacks no device extension or feature that it shows natively, other than those in the
 * documented table of exemptions and those that the headers do not know. */
#include <ctype.h>
#include <stdio.h>

#include "tests/extensions/kit.h"

static char *run_vulkaninfo(const char *const *environment)
{
    struct vkf_rig_outcome outcome = vkf_rig_run_successfully(
        &(struct vkf_rig_command){.argv = VKF_STRINGS("vulkaninfo"), .environment = environment, .limit_ms = 100000});
    char *report = vkf_rig_format("%s", outcome.out);

    vkf_rig_outcome_finish(&outcome);
    return report;
}

/* Lists the device's extensions, and the features that are true as "Structure.feature", each between newlines. */
static char *list_offer(char *report)
{
    char *list = NULL;
    size_t size;
    FILE *out = open_memstream(&list, &size);
    const char *heading = "";

    fputs("\n", out);
    for (char *rest = report, *line; (line = strsep(&rest, "\n"));) {
        const char *name = line + strspn(line, "\t ");
        const int length = (int)strcspn(name, " ");
        if (isalpha((unsigned char)line[0]))
            heading = line;
        else if (strstr(heading, "Device Extensions") && strncmp(name, "VK_", 3) == 0)
            fprintf(out, "%.*s\n", length, name);
        else if (strstr(heading, "Features") && strstr(name, "= true"))
            fprintf(out, "%.*s.%.*s\n", (int)strcspn(heading, ":"), heading, length, name);
    }
    fclose(out);
    free(report);
    return list;
}

static bool contains(const char *text, const char *before, const char *name, const char *after)
{
    char *part = vkf_rig_format("%s%s%s", before, name, after);
    bool found = strstr(text, part);

    free(part);
    return found;
}

static char *read_exemptions(void)
{
    char *page = vkf_rig_read_file(COMPATIBILITY_PAGE, NULL);
    const char *section = strstr(page, "\n## Exemptions\n");

    assert_non_null(section);
    const char *table = strstr(section, "\n|");
    assert_non_null(table);
    const char *end = strstr(table, "\n\n");
    char *rows = vkf_rig_format("%.*s", end ? (int)(end - table) : (int)strlen(table), table);
    free(page);
    return rows;
}

static void nothing_but_the_exempt_is_missing(VKF_UNUSED void **state)
{
    char *driver = vkf_rig_format("VK_DRIVER_FILES=%s", vkf_rig_variant()->driver->manifest);
    char *native = list_offer(run_vulkaninfo(VKF_STRINGS(driver)));
    char *report = run_vulkaninfo(VKF_STRINGS(VKF_RIG_CLIENT_VARIABLES(vkf_rig_shared_server())));
    vkf_assert_contains(report, "vkferry (");
    char *remote = list_offer(report);
    char *exemptions = read_exemptions();
    char *registry = vkf_rig_read_file(VK_XML, NULL);
    unsigned missing = 0;

    vkf_assert_contains(native, "\nVK_KHR_maintenance4\n");
    vkf_assert_contains(native, "\nVkPhysicalDeviceVulkan13Features.maintenance4\n");
    for (char *rest = native, *name; (name = strsep(&rest, "\n"));) {
        const char *dot = strchr(name, '.');
        if (!*name || contains(remote, "\n", name, "\n") || contains(exemptions, "`", dot ? dot + 1 : name, "`") ||
            (!dot && !contains(registry, "<extension name=\"", name, "\"")))
            continue;
        print_error("missing: %s\n", name);
        missing++;
    }
    assert_int_equal(missing, 0);
    free(registry);
    free(exemptions);
    free(remote);
    free(native);
    free(driver);
}

static void the_manifest_names_the_version_of_the_headers(VKF_UNUSED void **state)
{
    char *manifest = vkf_rig_read_file(VKF_RIG_MANIFEST, NULL);
    char *expected =
        vkf_rig_format("\"api_version\": \"1.%u.0\"", VKF_MIN(VK_API_VERSION_MINOR(VK_HEADER_VERSION_COMPLETE), 4u));

    vkf_assert_contains(manifest, expected);
    free(expected);
    free(manifest);
}

static void a_hidden_feature_cannot_be_enabled(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkPhysicalDeviceAccelerationStructureFeaturesKHR features = {
        TYPE(PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR), .accelerationStructureHostCommands = VK_TRUE};
    const VkDeviceQueueCreateInfo queue = {TYPE(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1,
                                           .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo info = {TYPE(DEVICE_CREATE_INFO), .pNext = &features, .queueCreateInfoCount = 1,
                                     .pQueueCreateInfos = &queue};
    VkDevice handle;

    vkf_assert_result(vkCreateDevice(device->physical, &info, NULL, &handle), VK_ERROR_FEATURE_NOT_PRESENT);
    vkf_rig_messages_clear(&device->messages);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_but_the_exempt_is_missing),
        cmocka_unit_test(the_manifest_names_the_version_of_the_headers),
        VKF_RIG_TEST(a_hidden_feature_cannot_be_enabled),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
