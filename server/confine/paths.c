/* The system's files that drivers, layers and video encoders open. */
#include <dirent.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>

#include "server/confine/landlock.h"
#include "server/confine/steps.h"
#include "vkferry/macros.h"

/* clang-format off */
static const char *const readable[] = {
    /* Libraries and their data. */
    "/usr", "/lib", "/lib64", "/nix/store", "/gnu/store", "/opt/amdgpu", "/opt/amdgpu-pro", "/opt/rocm", "/opt/intel",
    "/etc/ld.so.cache", "/etc/localtime",
    /* Drivers' settings. */
    "/etc/vulkan", "/etc/drirc", "/etc/amd", "/etc/nvidia", "/etc/glvnd", "/etc/libva.conf", "vk_layer_settings.txt",
    /* The hardware. Not the rest of /sys, where root's own user could read the kernel's traces. */
    "/sys/devices", "/sys/bus", "/sys/class", "/sys/dev", "/sys/module", "/sys/kernel/mm",
    "/proc/cpuinfo", "/proc/meminfo", "/proc/stat", "/proc/devices", "/proc/modules", "/proc/driver", "/proc/sys/vm",
    "/proc/sys/dev", "/proc/filesystems", "/dev/random", "/dev/urandom",
    /* Sanitizers read the memory map and the program. */
    "/proc/self", "/proc/self/exe",
};

/* A thread is named by writing to its file. */
static const char *const writable[] = {"/dev/null", "/dev/zero", "/proc/self/task"};

/* In /dev: NVIDIA's and its Tegra's, AMD's compute, WSL's, Adreno, Mali, and the sources of dma-bufs. */
static const char *const devices[] = {
    "nvidia*", "nvmap", "nvgpu", "nvhost-*", "kfd", "dxg", "kgsl-3d0", "mali[0-9]*", "udmabuf", "dma_heap", NULL};
/* clang-format on */

/* In /dev/dri. The other nodes there drive the screens. */
static const char *const render_nodes[] = {"renderD*", NULL};

static void allow_devices(struct vkf_landlock *rules, const char *folder, const char *const *patterns)
{
    DIR *entries = opendir(folder);
    char path[PATH_MAX];

    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        for (const char *const *pattern = patterns; *pattern; pattern++) {
            if (fnmatch(*pattern, entry->d_name, 0) != 0)
                continue;
            snprintf(path, sizeof path, "%s/%s", folder, entry->d_name);
            vkf_landlock_allow(rules, path, VKF_ACCESS_WRITE);
        }
    }
    if (entries)
        closedir(entries);
}

void vkf_visit_listed(struct vkf_landlock *rules, const char *variable, const char *otherwise,
                      void (*visit)(struct vkf_landlock *rules, const char *path))
{
    const char *list = getenv(variable);
    char path[PATH_MAX];

    for (list = list && *list ? list : otherwise; list && *list; list += *list == ':') {
        size_t length = strcspn(list, ":");
        if (length && length < sizeof path) {
            snprintf(path, sizeof path, "%.*s", (int)length, list);
            visit(rules, path);
        }
        list += length;
    }
}

static void allow_libraries(struct vkf_landlock *rules, const char *folder)
{
    vkf_landlock_allow(rules, folder, VKF_ACCESS_LIBRARIES);
}

static void allow_file_in(struct vkf_landlock *rules, const char *folder, const char *name)
{
    char path[PATH_MAX];

    if (snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path)
        vkf_landlock_allow(rules, path, VKF_ACCESS_READ);
}

/* The variable names the file, or its folder. */
static void allow_layer_settings(struct vkf_landlock *rules, const char *path)
{
    DIR *folder = opendir(path);

    if (folder) {
        closedir(folder);
        allow_file_in(rules, path, "vk_layer_settings.txt");
    } else {
        vkf_landlock_allow(rules, path, VKF_ACCESS_READ);
    }
}

static void allow_own_settings(struct vkf_landlock *rules, const char *home)
{
    allow_file_in(rules, home, ".drirc");
    allow_file_in(rules, home, ".nv/nvidia-application-profiles-rc");
}

void vkf_allow_system_paths(struct vkf_landlock *rules)
{
    for (size_t i = 0; i < VKF_COUNT(readable); i++)
        vkf_landlock_allow(rules, readable[i], VKF_ACCESS_READ);
    for (size_t i = 0; i < VKF_COUNT(writable); i++)
        vkf_landlock_allow(rules, writable[i], VKF_ACCESS_WRITE);
    allow_devices(rules, "/dev", devices);
    allow_devices(rules, "/dev/dri", render_nodes);
    vkf_landlock_allow(rules, "/dev/dri", VKF_ACCESS_LIST);
    vkf_visit_listed(rules, "LD_LIBRARY_PATH", NULL, allow_libraries);
    vkf_visit_listed(rules, "LIBVA_DRIVERS_PATH", NULL, allow_libraries);
    vkf_visit_listed(rules, "VK_LAYER_SETTINGS_PATH", NULL, allow_layer_settings);
    vkf_visit_listed(rules, "HOME", NULL, allow_own_settings);
}
