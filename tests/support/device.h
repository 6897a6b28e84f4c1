/*
 * An instance and a device at Vulkan 1.3, opened through the real loader with one driver's manifest visible.
 *
 * Native and remote devices can be open side by side. Opening sets VK_DRIVER_FILES, and for a remote device
 * VKFERRY_SERVER and VKFERRY_DISABLE (switches.h). They stay set; other variables are the test's to set beforehand.
 */
#pragma once

#include <vulkan/vulkan.h>

#include "tests/support/messages.h"
#include "tests/support/server.h"

/* Every core feature that the device supports is always enabled, and so is VK_EXT_debug_utils. */
struct vkf_rig_options {
    const char *const *extensions; /* VKF_STRINGS(...); a missing one fails the test */
    const char *const *instance_extensions;
    void *features;                         /* a pNext chain of extensions' feature structures */
    const VkAllocationCallbacks *allocator; /* for the instance, the device and all that the rig creates */
    VkDeviceQueueCreateFlags queue_flags;
    uint32_t api_version;  /* 0 for Vulkan 1.3 */
    bool validation_layer; /* the Khronos layer in this process, reporting to `messages` */
};

struct vkf_rig_device {
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice handle;
    VkQueue queue; /* graphics, compute and transfer; up to two of every family are created */
    uint32_t family;
    VkCommandPool pool; /* its buffers can be reset one by one */
    const VkAllocationCallbacks *allocator;
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceMemoryProperties memory;
    struct vkf_rig_messages messages;
    struct vkf_rig_server *server; /* NULL for a native device */
    struct vkf_rig_object *objects;
};

/* The device of the running variant. In all three, `options` may be NULL. */
struct vkf_rig_device *vkf_rig_open(const struct vkf_rig_options *options);

/* The real device behind the running variant, without vkferry, to take expected values from. */
struct vkf_rig_device *vkf_rig_open_native(const struct vkf_rig_options *options);

/* The device of a server that the test has started. */
struct vkf_rig_device *vkf_rig_open_remote(struct vkf_rig_server *server, const struct vkf_rig_options *options);

/*
 * Waits for the device, which may be lost, and destroys it with all that it owns. Fails if there are messages that the
 * test has neither asserted nor cleared, or if the layer under a checked server has complained.
 */
void vkf_rig_close(struct vkf_rig_device *device);

/* Another device of the same instance, which is closed ahead of it. */
struct vkf_rig_device *vkf_rig_open_sibling(const struct vkf_rig_device *elder, uint32_t physical_index);
void vkf_rig_close_sibling(struct vkf_rig_device *device);

/* For a test that creates its own instance: makes the loader see only this server, or only this real driver. */
void vkf_rig_select_server(const struct vkf_rig_server *server);
void vkf_rig_select_driver(const struct vkf_rig_driver *driver);

/* Puts a question that only the server can answer, the first time for each instance. */
void vkf_rig_round_trip(const struct vkf_rig_device *device);

bool vkf_rig_has_extension(const struct vkf_rig_device *device, const char *name);

/* An extension's function, which must exist: VKF_RIG_FUNCTION(device, vkCmdPushDescriptorSetKHR)(cmd, ...). */
#define VKF_RIG_FUNCTION(device, name) ((PFN_##name)vkf_rig_function((device), #name))
PFN_vkVoidFunction vkf_rig_function(const struct vkf_rig_device *device, const char *name);

/* A cmocka test whose *state is a fresh vkf_rig_open(NULL), or vkf_rig_open(options). */
#define VKF_RIG_TEST(test) cmocka_unit_test_setup_teardown(test, vkf_rig_setup, vkf_rig_teardown)
#define VKF_RIG_TEST_WITH(test, options)                                                                               \
    cmocka_unit_test_prestate_setup_teardown(test, vkf_rig_setup, vkf_rig_teardown, (void *)(options))
int vkf_rig_setup(void **state);
int vkf_rig_teardown(void **state);
