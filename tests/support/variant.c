#include "tests/support/variant.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/check.h"

const struct vkf_rig_driver vkf_rig_lavapipe = {.manifest = VKF_RIG_LAVAPIPE, .device_name = "llvmpipe"};
const struct vkf_rig_driver vkf_rig_swiftshader = {.manifest = VKF_RIG_SWIFTSHADER, .device_name = "SwiftShader"};
const struct vkf_rig_driver vkf_rig_shapes = {.manifest = VKF_RIG_LAVAPIPE ":" VKF_RIG_SHAPES "/second_device.json",
                                              .device_name = "shapes",
                                              .layer = "VK_LAYER_VKFERRY_shapes"};

static const struct vkf_rig_variant variants[] = {
    {.name = "tcp", .driver = &vkf_rig_lavapipe},
    {.name = "tls", .driver = &vkf_rig_lavapipe, .tls = true},
    {.name = "unix", .driver = &vkf_rig_lavapipe, .unix_socket = true},
    {.name = "native", .driver = &vkf_rig_lavapipe, .native = true},
    {.name = "untracked", .driver = &vkf_rig_lavapipe, .disable = "page-tracking"},
    {.name = "plain", .driver = &vkf_rig_lavapipe, .disable = "async,caches"},
    {.name = "swiftshader", .driver = &vkf_rig_swiftshader},
    {.name = "checked", .driver = &vkf_rig_lavapipe, .checked = true},
    {.name = "shapes", .driver = &vkf_rig_shapes},
    {.name = "shared-checked", .driver = &vkf_rig_lavapipe, .unix_socket = true, .checked = true},
    {.name = "shared-shapes", .driver = &vkf_rig_shapes, .unix_socket = true},
};

const struct vkf_rig_variant *vkf_rig_variant(void)
{
    const char *name = getenv("VKF_TEST_VARIANT");

    for (size_t i = 0; i < VKF_COUNT(variants); i++) {
        if (strcmp(variants[i].name, name ? name : "tcp") == 0)
            return &variants[i];
    }
    vkf_fail("VKF_TEST_VARIANT names no variant: %s", name);
}

bool vkf_rig_layer_is_active(const char *output)
{
    return strstr(output, "Khronos Validation Layer Active") != NULL;
}

unsigned vkf_rig_layer_complaints(const char *output)
{
    /* The worker asks SwiftShader for its host copy properties, which are newer than Debian 12's layer. */
    const unsigned mistaken =
        vkf_rig_occurrences(output, "includes a structure with unknown VkStructureType (1000270001)");

    return vkf_rig_occurrences(output, "Validation Error") + vkf_rig_occurrences(output, "Validation Warning") +
           vkf_rig_occurrences(output, "Validation Performance Warning") - mistaken;
}
