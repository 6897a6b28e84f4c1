#include "server/daemon/worker_flags.h"

#include <stdio.h>

void vkf_worker_flags_print_help(void)
{
    printf("\n"
           "Each session's worker is confined. For a driver or layer that needs more:\n"
           "  --allow-read PATH    let workers read this file or folder; may be repeated\n"
           "  --allow-write PATH   let them also change it, or use it as a device\n"
           "  --allow-call NAME    let them make this system call, with any arguments\n"
           "  --unconfined         do not confine them at all\n"
           "  --cache FOLDER       keep each tenant's shader cache under this folder\n"
           "                       (default: $XDG_CACHE_HOME/vkferry)\n");
}

static bool set_cache(struct vkf_confinement *confinement, const char *folder)
{
    if (*folder == '/' && snprintf(confinement->cache, PATH_MAX, "%s", folder) < PATH_MAX)
        return true;
    vkf_error("--cache takes an absolute path of under %d bytes, not \"%s\"", PATH_MAX, folder);
    return false;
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
    default:
        return false;
    }
}
