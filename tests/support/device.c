#include "tests/support/device.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/capture.h"
#include "tests/support/check.h"
#include "tests/support/environment.h"
#include "tests/support/objects.h"
#include "tests/support/switches.h"

enum { MAX_FAMILIES = 16 };

static uint32_t count_strings(const char *const *list)
{
    uint32_t count = 0;

    while (list && list[count])
        count++;
    return count;
}

void vkf_rig_select_driver(const struct vkf_rig_driver *driver)
{
    setenv("VK_DRIVER_FILES", driver->manifest, 1);
    if (driver->layer)
        vkf_rig_set_environment(VKF_STRINGS(VKF_RIG_LAYER_PATH));
}

void vkf_rig_select_server(const struct vkf_rig_server *server)
{
    setenv("VK_DRIVER_FILES", VKF_RIG_MANIFEST, 1);
    setenv("VKFERRY_SERVER", server->address, 1);
    vkf_rig_pass_on_switches();
}

static void create_instance(struct vkf_rig_device *device, const char *layer, const struct vkf_rig_options *options)
{
    const char *extensions[16] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME};
    uint32_t count = count_strings(options->instance_extensions);

    if (count >= VKF_COUNT(extensions))
        vkf_fail("too many instance extensions");
    for (uint32_t i = 0; i < count; i++)
        extensions[i + 1] = options->instance_extensions[i];

    const char *layers[] = {"VK_LAYER_KHRONOS_validation", layer};
    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = "vkferry test",
        .apiVersion = options->api_version ? options->api_version : VK_API_VERSION_1_3,
    };
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &application,
        .enabledLayerCount = options->validation_layer + (layer != NULL),
        .ppEnabledLayerNames = layers + !options->validation_layer,
        .enabledExtensionCount = count + 1,
        .ppEnabledExtensionNames = extensions,
    };
    vkf_assert_success(vkCreateInstance(&info, device->allocator, &device->instance));
    vkf_rig_messages_init(&device->messages, device->instance);
}

/* Without this check a test could pass on a local driver unnoticed. */
static void check_name(const struct vkf_rig_device *device, const struct vkf_rig_driver *driver)
{
    const char *name = device->properties.deviceName;
    char *expected = vkf_rig_format("%s%s", device->server ? "vkferry (" : "", driver->device_name);

    if (strncmp(name, expected, strlen(expected)) != 0)
        vkf_fail("the device is \"%s\", not \"%s...\"", name, expected);
    free(expected);
}

static void find_physical_device(struct vkf_rig_device *device, const struct vkf_rig_driver *driver, uint32_t index)
{
    VkPhysicalDevice all[2];
    uint32_t count = VKF_COUNT(all);

    vkf_assert_success(vkEnumeratePhysicalDevices(device->instance, &count, all));
    assert_int_equal(count, driver == &vkf_rig_shapes ? 2 : 1);
    assert_true(index < count);
    device->physical = all[index];
    vkGetPhysicalDeviceProperties(device->physical, &device->properties);
    vkGetPhysicalDeviceMemoryProperties(device->physical, &device->memory);
    assert_true(device->properties.apiVersion >= VK_API_VERSION_1_3);
}

/* The count is asked for first, since SwiftShader leaves one that is too large as it is. */
static uint32_t list_families(VkPhysicalDevice physical, VkQueueFamilyProperties families[MAX_FAMILIES])
{
    uint32_t count = 0;

    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, NULL);
    count = VKF_MIN(count, MAX_FAMILIES);
    vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
    return count;
}

static uint32_t find_family(VkPhysicalDevice physical)
{
    const VkQueueFlags needed = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    VkQueueFamilyProperties families[MAX_FAMILIES];
    uint32_t count = list_families(physical, families);

    for (uint32_t i = 0; i < count; i++) {
        if ((families[i].queueFlags & needed) == needed)
            return i;
    }
    vkf_fail("no queue family has both graphics and compute");
}

void vkf_rig_round_trip(const struct vkf_rig_device *device)
{
    vkGetPhysicalDeviceImageFormatProperties(device->physical, VK_FORMAT_R8_UNORM, VK_IMAGE_TYPE_2D,
                                             VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_SAMPLED_BIT, 0,
                                             &(VkImageFormatProperties){0});
}

bool vkf_rig_has_extension(const struct vkf_rig_device *device, const char *name)
{
    uint32_t count = 0;
    bool found = false;

    vkf_assert_success(vkEnumerateDeviceExtensionProperties(device->physical, NULL, &count, NULL));
    VkExtensionProperties *extensions = vkf_rig_allocate(count * sizeof(*extensions));
    vkf_assert_success(vkEnumerateDeviceExtensionProperties(device->physical, NULL, &count, extensions));
    for (uint32_t i = 0; i < count && !found; i++)
        found = strcmp(extensions[i].extensionName, name) == 0;
    free(extensions);
    return found;
}

static uint32_t list_queues(VkPhysicalDevice physical, VkDeviceQueueCreateFlags flags,
                            VkDeviceQueueCreateInfo queues[MAX_FAMILIES])
{
    static const float priorities[] = {1, 1};
    VkQueueFamilyProperties families[MAX_FAMILIES];
    uint32_t count = list_families(physical, families);

    for (uint32_t i = 0; i < count; i++)
        queues[i] = (VkDeviceQueueCreateInfo){
            .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
            .flags = flags,
            .queueFamilyIndex = i,
            .queueCount = VKF_MIN(families[i].queueCount, VKF_COUNT(priorities)),
            .pQueuePriorities = priorities,
        };
    return count;
}

static void create_device(struct vkf_rig_device *device, const struct vkf_rig_options *options)
{
    VkPhysicalDeviceVulkan13Features v13 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
    VkPhysicalDeviceVulkan12Features v12 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                            .pNext = &v13};
    VkPhysicalDeviceVulkan11Features v11 = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES,
                                            .pNext = &v12};
    VkPhysicalDeviceFeatures2 features = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &v11};

    vkGetPhysicalDeviceFeatures2(device->physical, &features);
    v13.pNext = options->features;
    for (uint32_t i = 0; i < count_strings(options->extensions); i++) {
        if (!vkf_rig_has_extension(device, options->extensions[i]))
            vkf_fail("%s does not offer %s", device->properties.deviceName, options->extensions[i]);
    }

    VkDeviceQueueCreateInfo queues[MAX_FAMILIES];
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &features,
        .queueCreateInfoCount = list_queues(device->physical, options->queue_flags, queues),
        .pQueueCreateInfos = queues,
        .enabledExtensionCount = count_strings(options->extensions),
        .ppEnabledExtensionNames = options->extensions,
    };
    vkf_assert_success(vkCreateDevice(device->physical, &info, device->allocator, &device->handle));
    if (options->queue_flags)
        vkGetDeviceQueue2(
            device->handle,
            &(VkDeviceQueueInfo2){VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, NULL, options->queue_flags, device->family, 0},
            &device->queue);
    else
        vkGetDeviceQueue(device->handle, device->family, 0, &device->queue);
}

static void create_pool(struct vkf_rig_device *device)
{
    const VkCommandPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
        .queueFamilyIndex = device->family,
    };

    vkf_assert_success(vkCreateCommandPool(device->handle, &info, device->allocator, &device->pool));
    vkf_rig_own(device, COMMAND_POOL, device->pool);
}

static struct vkf_rig_device *open_selected(const struct vkf_rig_driver *driver, struct vkf_rig_server *server,
                                            const struct vkf_rig_options *options)
{
    static const struct vkf_rig_options defaults;
    struct vkf_rig_device *device = vkf_rig_allocate(sizeof(*device));

    if (!options)
        options = &defaults;
    device->server = server;
    device->allocator = options->allocator;
    create_instance(device, server ? NULL : driver->layer, options);
    find_physical_device(device, driver, 0);
    check_name(device, driver);
    device->family = find_family(device->physical);
    create_device(device, options);
    create_pool(device);
    return device;
}

struct vkf_rig_device *vkf_rig_open_sibling(const struct vkf_rig_device *elder, uint32_t physical_index)
{
    struct vkf_rig_device *device = vkf_rig_allocate(sizeof(*device));

    device->server = elder->server;
    device->instance = elder->instance;
    find_physical_device(device, vkf_rig_variant()->driver, physical_index);
    device->family = find_family(device->physical);
    create_device(device, &(struct vkf_rig_options){0});
    create_pool(device);
    return device;
}

static void destroy_device(struct vkf_rig_device *device)
{
    vkDeviceWaitIdle(device->handle);
    vkf_rig_destroy_all(device);
    vkDestroyDevice(device->handle, device->allocator);
}

void vkf_rig_close_sibling(struct vkf_rig_device *device)
{
    destroy_device(device);
    free(device);
}

/* lavapipe does not free all its globals when it is unloaded, which a leak checker would blame on the test. */
static void keep_driver_loaded(const struct vkf_rig_device *device)
{
    Dl_info library;

    if (dladdr((void *)vkGetDeviceProcAddr(device->handle, "vkCmdDraw"), &library))
        dlopen(library.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

struct vkf_rig_device *vkf_rig_open_native(const struct vkf_rig_options *options)
{
    const struct vkf_rig_driver *driver = vkf_rig_variant()->driver;

    vkf_rig_select_driver(driver);
    struct vkf_rig_device *device = open_selected(driver, NULL, options);
    keep_driver_loaded(device);
    return device;
}

struct vkf_rig_device *vkf_rig_open_remote(struct vkf_rig_server *server, const struct vkf_rig_options *options)
{
    vkf_rig_select_server(server);
    return open_selected(server->driver, server, options);
}

struct vkf_rig_device *vkf_rig_open(const struct vkf_rig_options *options)
{
    if (vkf_rig_variant()->native)
        return vkf_rig_open_native(options);
    return vkf_rig_open_remote(vkf_rig_shared_server(), options);
}

void vkf_rig_close(struct vkf_rig_device *device)
{
    struct vkf_rig_server *server = device->server;

    destroy_device(device);
    vkf_rig_messages_finish(&device->messages, device->instance);
    vkDestroyInstance(device->instance, device->allocator);

    size_t unread = device->messages.count;
    free(device);
    if (unread)
        vkf_fail("%zu debug messages were not expected", unread);
    if (server && server->checked)
        vkf_rig_server_check_layer(server);
}

PFN_vkVoidFunction vkf_rig_function(const struct vkf_rig_device *device, const char *name)
{
    PFN_vkVoidFunction function = vkGetDeviceProcAddr(device->handle, name);

    if (!function)
        function = vkGetInstanceProcAddr(device->instance, name);
    if (!function)
        vkf_fail("%s has no %s", device->properties.deviceName, name);
    return function;
}

int vkf_rig_setup(void **state)
{
    *state = vkf_rig_open(*state);
    return 0;
}

int vkf_rig_teardown(void **state)
{
    vkf_rig_capture_abandon();
    vkf_rig_close(*state);
    return 0;
}
