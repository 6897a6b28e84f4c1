/* The driver tells of a failure, and of its memory mode, on standard error. That is caught here. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/amount.h"
#include "cli/doctor/checks.h"
#include "cli/doctor/findings.h"
#include "cli/doctor/trial.h"
#include "cli/environment.h"
#include "protocol/codec/id.h"
#include "protocol/codec/offer.h"

enum { LINE_SIZE = 1200 };

/* Sets `rest` to what follows the beginning in the last line that has it, or to nothing. */
static const char *find_line(int caught, const char *beginning, char rest[LINE_SIZE])
{
    FILE *file = fdopen(dup(caught), "r");
    char line[LINE_SIZE];

    *rest = '\0';
    if (!file)
        return rest;
    fseek(file, 0, SEEK_SET);
    while (fgets(line, sizeof line, file)) {
        if (strncmp(line, beginning, strlen(beginning)) == 0)
            snprintf(rest, LINE_SIZE, "%.*s", (int)strcspn(line + strlen(beginning), "\n"), line + strlen(beginning));
    }
    fclose(file);
    return rest;
}

static bool report_failure(int caught, const char *otherwise, VkResult result)
{
    char cause[LINE_SIZE];

    if (*find_line(caught, "vkferry: ", cause))
        return vkf_found_broken("session", "%s", cause);
    return vkf_found_broken("session", "%s (%s)", otherwise, vkf_result_name(result));
}

static const char *kind_of(VkPhysicalDeviceType type)
{
    static const char *const kinds[] = {"device", "integrated GPU", "discrete GPU", "virtual GPU", "software device"};

    return kinds[(size_t)type < VKF_COUNT(kinds) ? type : 0];
}

static void list_devices(const VkPhysicalDevice *devices, uint32_t count)
{
    uint32_t in_software = 0;

    for (uint32_t i = 0; i < count; i++) {
        VkPhysicalDeviceProperties properties;
        vkf_loader->vkGetPhysicalDeviceProperties(devices[i], &properties);
        in_software += properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
        vkf_found_sound("device", "%s, %s, Vulkan %u.%u", properties.deviceName, kind_of(properties.deviceType),
                        VK_API_VERSION_MAJOR(properties.apiVersion), VK_API_VERSION_MINOR(properties.apiVersion));
    }
    if (in_software == count)
        vkf_found_doubtful("device",
                           "the server offers only a software device, which works but is slow. For a GPU, its "
                           "Vulkan driver must be installed there, and vkferryd's user must be able to open "
                           "/dev/dri/renderD* or /dev/nvidia*. `vkferryd --list-devices` shows what it sees.");
}

static bool measure(int caught, VkPhysicalDevice physical, bool *idle)
{
    struct vkf_trial trial;
    const VkResult result = vkf_trial_run(&trial, physical);

    *idle = result != VK_TIMEOUT;
    if (result != VK_SUCCESS)
        return report_failure(caught, "the first device does not finish a copy. The server's log may say why.", result);
    vkf_found_sound("round trip", "%.2f ms", trial.round_trip * 1000);
    if (!trial.exact)
        return vkf_found_broken("throughput", "bytes that were copied to the device and back have changed");
    return vkf_found_sound("throughput", "%s/s up, %s/s down", vkf_amount_of(trial.up).text,
                           vkf_amount_of(trial.down).text);
}

static void report_memory_mode(int caught, const struct vkf_address *address)
{
    char mode[LINE_SIZE];

    if (strncmp(find_line(caught, "memory mode ", mode), "shared", strlen("shared")) == 0)
        vkf_found_sound("memory mode", "shared: mapped buffers are not copied");
    else if (address->scheme != VKF_SCHEME_UNIX)
        vkf_found_sound("memory mode", "%s: changes to mapped memory cross the link", mode);
    else
        vkf_found_doubtful("memory mode",
                           "%s, although a unix socket could share pages. Either the server's driver imports "
                           "no host memory, a relay stands between the ends, or VKFERRY_DISABLE says so.",
                           mode);
}

static bool use_driver(int caught, const struct vkf_address *address)
{
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .pApplicationName = "vkferry doctor",
                                           .apiVersion = VK_API_VERSION_1_1};
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application};
    VkPhysicalDevice devices[VKF_MAX_PHYSICAL_DEVICES];
    uint32_t count = VKF_COUNT(devices);
    VkInstance instance;

    VkResult result = vkf_loader->vkCreateInstance(&info, NULL, &instance);
    if (result != VK_SUCCESS)
        return report_failure(caught,
                              "the loader does not accept the manifest, the driver or a layer. "
                              "VK_LOADER_DEBUG=all vkferry run -- vulkaninfo shows why.",
                              result);

    bool idle = true;
    result = vkf_loader->vkEnumeratePhysicalDevices(instance, &count, devices);
    bool sound = (result >= 0 && count) || report_failure(caught, "the driver offers no device", result);
    if (sound) {
        list_devices(devices, count);
        sound = measure(caught, devices[0], &idle);
    }
    if (idle)
        vkf_loader->vkDestroyInstance(instance, NULL);
    if (sound)
        report_memory_mode(caught, address);
    return sound;
}

/* Running ahead would hide the round trip. */
static bool prepare_environment(const struct vkf_address *address, const char *manifest)
{
    char name[VKF_ADDRESS_TEXT_SIZE];
    char switches[256];

    snprintf(switches, sizeof switches, "run-ahead,%s", getenv("VKFERRY_DISABLE") ? getenv("VKFERRY_DISABLE") : "");
    return vkf_environment_for_client(manifest, vkf_address_format(address, name, sizeof name)) &&
           setenv("VKFERRY_DISABLE", switches, true) == 0 && setenv("VKFERRY_STATS", "-", true) == 0 &&
           setenv("VKFERRY_LOG", "error", true) == 0;
}

bool vkf_check_session(const struct vkf_address *address, const char *manifest)
{
    if (!prepare_environment(address, manifest))
        return vkf_found_broken("session", "cannot give the loader that manifest");

    const int own = dup(STDERR_FILENO);
    const int caught = memfd_create("vkferry-doctor", MFD_CLOEXEC);
    if (caught < 0 || dup2(caught, STDERR_FILENO) < 0)
        return vkf_found_broken("session", "cannot catch the driver's messages: %s", strerror(errno));

    const bool sound = use_driver(caught, address);
    dup2(own, STDERR_FILENO);
    close(own);
    close(caught);
    return sound;
}
