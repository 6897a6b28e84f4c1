#include "server/daemon/worker_flags.h"

#include <stdio.h>
#include <unistd.h>

#include "protocol/codec/chain.h"
#include "protocol/codec/id.h"
#include "protocol/stream/records.h"
#include "server/daemon/amount.h"

#define MOST_MEMORY (VKF_MIB(1) << 30)

enum { DEFAULT_OBJECTS = 1 << 22, DEFAULT_DEVICES = 128, DEFAULT_SWAPCHAINS = 256, DEFAULT_THREADS = 4096 };
enum { MOST_OF_A_KIND = 1 << 20 };

struct vkf_limits vkf_default_limits(void)
{
    return (struct vkf_limits){.host_memory = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)getpagesize() / 4 * 3,
                               .message = VKF_MAX_MESSAGE,
                               .queued = VKF_WINDOW,
                               .chain = VKF_MAX_CHAIN_LENGTH,
                               .objects = DEFAULT_OBJECTS,
                               .devices = DEFAULT_DEVICES,
                               .swapchains = DEFAULT_SWAPCHAINS,
                               .threads = DEFAULT_THREADS};
}

void vkf_worker_flags_print_help(void)
{
    printf("\n"
           "Each session's worker is confined. For a driver or layer that needs more:\n"
           "  --allow-read PATH    let workers read this file or folder; may be repeated\n"
           "  --allow-write PATH   let them also change it, or use it as a device\n"
           "  --allow-call NAME    let them make this system call, with any arguments\n"
           "  --unconfined         do not confine them at all\n"
           "  --cache FOLDER       keep each tenant's shader cache under this folder\n"
           "                       (default: $XDG_CACHE_HOME/vkferry)\n"
           "  --no-scrub           do not zero new device memory\n"
           "\n"
           "Limits for each session. A SIZE is in bytes, or like 512M, 1.5GiB or 2GB:\n"
           "  --max-device-memory SIZE  of each heap (default: what the driver allows)\n"
           "  --max-host-memory SIZE    of its worker (default: 3/4 of the machine's)\n"
           "  --max-message SIZE        one call or command buffer, decompressed (default: 1G)\n"
           "  --max-queued SIZE         kept for a slow reader over TCP or TLS (default: 8M)\n"
           "  --max-chain N             structures in a pNext chain (default: %d)\n"
           "  --max-objects N           Vulkan objects (default: %d)\n"
           "  --max-devices N           logical devices (default: %d)\n"
           "  --max-swapchains N        (default: %d)\n"
           "  --max-threads N           of its worker, the driver's included (default: %d)\n",
           VKF_MAX_CHAIN_LENGTH, DEFAULT_OBJECTS, DEFAULT_DEVICES, DEFAULT_SWAPCHAINS, DEFAULT_THREADS);
}

static bool set_cache(struct vkf_confinement *confinement, const char *folder)
{
    if (*folder == '/' && snprintf(confinement->cache, PATH_MAX, "%s", folder) < PATH_MAX)
        return true;
    vkf_error("--cache takes an absolute path of under %d bytes, not \"%s\"", PATH_MAX, folder);
    return false;
}

static bool set_limit(struct vkf_limits *limits, enum vkf_worker_flag flag, const char *value)
{
    switch (flag) {
    case VKF_FLAG_MAX_DEVICE_MEMORY:
        return vkf_parse_size("--max-device-memory", value, VKF_MIB(1), MOST_MEMORY, &limits->device_memory);
    case VKF_FLAG_MAX_HOST_MEMORY:
        return vkf_parse_size("--max-host-memory", value, VKF_MIB(1), MOST_MEMORY, &limits->host_memory);
    case VKF_FLAG_MAX_MESSAGE:
        return vkf_parse_size("--max-message", value, VKF_MIB(1), VKF_MAX_MESSAGE, &limits->message);
    case VKF_FLAG_MAX_QUEUED:
        return vkf_parse_size("--max-queued", value, VKF_WINDOW / 4, VKF_WINDOW, &limits->queued);
    case VKF_FLAG_MAX_CHAIN:
        return vkf_parse_count("--max-chain", value, VKF_MAX_CHAIN_LENGTH, &limits->chain);
    case VKF_FLAG_MAX_OBJECTS:
        return vkf_parse_count("--max-objects", value, 1 << VKF_ID_INDEX_BITS, &limits->objects);
    case VKF_FLAG_MAX_DEVICES:
        return vkf_parse_count("--max-devices", value, MOST_OF_A_KIND, &limits->devices);
    case VKF_FLAG_MAX_SWAPCHAINS:
        return vkf_parse_count("--max-swapchains", value, MOST_OF_A_KIND, &limits->swapchains);
    case VKF_FLAG_MAX_THREADS:
        return vkf_parse_count("--max-threads", value, MOST_OF_A_KIND, &limits->threads);
    default:
        return false;
    }
}

bool vkf_worker_flags_apply(struct vkf_worker_settings *settings, enum vkf_worker_flag flag, const char *value)
{
    struct vkf_confinement *confinement = &settings->confinement;

    switch (flag) {
    case VKF_FLAG_UNCONFINED:
        confinement->off = true;
        return true;
    case VKF_FLAG_ALLOW_READ:
        return vkf_confinement_allow(confinement, VKF_ALLOW_READ, value);
    case VKF_FLAG_ALLOW_WRITE:
        return vkf_confinement_allow(confinement, VKF_ALLOW_WRITE, value);
    case VKF_FLAG_ALLOW_CALL:
        return vkf_confinement_allow(confinement, VKF_ALLOW_CALL, value);
    case VKF_FLAG_CACHE:
        return set_cache(confinement, value);
    case VKF_FLAG_NO_SCRUB:
        settings->unscrubbed = true;
        return true;
    default:
        return set_limit(&settings->limits, flag, value);
    }
}
