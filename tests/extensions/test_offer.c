/* vulkaninfo through vkferry lacks no device extension or feature that it shows natively, other than those in the
 * documented table of exemptions. */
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
    unsigned missing = 0;

    vkf_assert_contains(native, "\nVK_KHR_maintenance4\n");
    vkf_assert_contains(native, "\nVkPhysicalDeviceVulkan13Features.maintenance4\n");
    for (char *rest = native, *name; (name = strsep(&rest, "\n"));) {
        const char *dot = strchr(name, '.');
        if (!*name || contains(remote, "\n", name, "\n") || contains(exemptions, "`", dot ? dot + 1 : name, "`"))
            continue;
        print_error("missing: %s\n", name);
        missing++;
    }
    assert_int_equal(missing, 0);
    free(exemptions);
    free(remote);
    free(native);
    free(driver);
}

/* Room for any of the structures below. */
struct features {
    VkStructureType sType;
    void *pNext;
    VkBool32 values[2];
};

static void ask_features(const struct vkf_rig_device *device, struct features *features)
{
    vkGetPhysicalDeviceFeatures2(device->physical,
                                 &(VkPhysicalDeviceFeatures2){TYPE(PHYSICAL_DEVICE_FEATURES_2), .pNext = features});
}

static void features_that_vulkaninfo_may_not_know_are_the_native_ones(void **state)
{
    static const struct {
        const char *extension;
        VkStructureType type;
    } newer[] = {
#define ROW(extension, type) {"VK_" #extension, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##type}
        ROW(EXT_host_image_copy, HOST_IMAGE_COPY_FEATURES_EXT),
        ROW(KHR_dynamic_rendering_local_read, DYNAMIC_RENDERING_LOCAL_READ_FEATURES_KHR),
        ROW(KHR_index_type_uint8, INDEX_TYPE_UINT8_FEATURES_EXT),
        ROW(KHR_internally_synchronized_queues, INTERNALLY_SYNCHRONIZED_QUEUES_FEATURES_KHR),
        ROW(KHR_unified_image_layouts, UNIFIED_IMAGE_LAYOUTS_FEATURES_KHR),
    };
    struct vkf_rig_device *native = vkf_rig_open_native(NULL);

    for (size_t i = 0; i < VKF_COUNT(newer); i++) {
        struct features expected = {.sType = newer[i].type};
        struct features found = expected;
        if (!vkf_rig_has_extension(native, newer[i].extension))
            continue;
        ask_features(native, &expected);
        ask_features(*state, &found);
        assert_true(found.values[0]);
        assert_memory_equal(found.values, expected.values, sizeof found.values);
        vkf_rig_close(
            vkf_rig_open(&(struct vkf_rig_options){.extensions = VKF_STRINGS(newer[i].extension), .features = &found}));
    }
    vkf_rig_close(native);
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
        VKF_RIG_TEST(features_that_vulkaninfo_may_not_know_are_the_native_ones),
        cmocka_unit_test(the_manifest_names_the_version_of_the_headers),
        VKF_RIG_TEST(a_hidden_feature_cannot_be_enabled),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
