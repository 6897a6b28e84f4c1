/* The ways of reaching a device that a driver test runs under, and the real drivers behind them. */
#pragma once

#include <stdbool.h>

struct vkf_rig_driver {
    const char *manifest;
    const char *device_name; /* how its device's name begins */
    const char *layer;       /* a layer of the tests' own that belongs on top of it, or NULL */
};

extern const struct vkf_rig_driver vkf_rig_lavapipe;
extern const struct vkf_rig_driver vkf_rig_swiftshader;
extern const struct vkf_rig_driver vkf_rig_shapes; /* two devices, as tests/shapes/shapes.h describes them */

/* The variable that lets the loader find a driver's layer. */
#define VKF_RIG_LAYER_PATH ("VK_ADD_LAYER_PATH=" VKF_RIG_SHAPES "/layers")

struct vkf_rig_variant {
    const char *name;
    const struct vkf_rig_driver *driver;
    const char *disable; /* VKFERRY_DISABLE, or NULL */
    bool native;         /* without vkferry */
    bool unix_socket, tls;
    bool checked; /* with the Khronos validation layer under the server */
};

/* The variant that VKF_TEST_VARIANT names; tcp if it is unset. */
const struct vkf_rig_variant *vkf_rig_variant(void);

/* Variables that load the Khronos validation layer into a child, reporting on standard output. For VKF_STRINGS(). */
#define VKF_RIG_LAYER_VARIABLES                                                                                        \
    "VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation", ("VK_LAYER_SETTINGS_PATH=" VKF_RIG_LAYER_SETTINGS)

/* Whether the layer has announced itself in a program's output, and how many errors and warnings it has written. */
bool vkf_rig_layer_is_active(const char *output);
unsigned vkf_rig_layer_complaints(const char *output);
