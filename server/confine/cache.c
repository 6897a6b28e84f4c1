/* A shader cache holds a tenant's shaders, and machine code that its next session runs, so each tenant has its own. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "server/confine/steps.h"
#include "vkferry/macros.h"

void vkf_cache_default(char root[PATH_MAX])
{
    const char *caches = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    int length = 0;

    if (caches && *caches == '/')
        length = snprintf(root, PATH_MAX, "%s/vkferry", caches);
    else if (home && *home == '/')
        length = snprintf(root, PATH_MAX, "%s/.cache/vkferry", home);
    if (length <= 0 || length >= PATH_MAX)
        *root = '\0';
}

static bool make_folder(const char *path)
{
    return mkdir(path, S_IRWXU) == 0 || errno == EEXIST;
}

static bool make_with_parents(char *path)
{
    if (make_folder(path))
        return true;
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        make_folder(path);
        *slash = '/';
    }
    return make_folder(path);
}

bool vkf_cache_enter(const char *root, const char *tenant, char folder[PATH_MAX])
{
    /* TMPDIR because nothing else is writable. */
    static const char *const variables[] = {"XDG_CACHE_HOME",
                                            "MESA_SHADER_CACHE_DIR",
                                            "__GL_SHADER_DISK_CACHE_PATH",
                                            "AMD_VK_PIPELINE_CACHE_PATH",
                                            "CUDA_CACHE_PATH",
                                            "TMPDIR"};

    errno = *root ? ENAMETOOLONG : ENOENT;
    if (!*root || snprintf(folder, PATH_MAX, "%s/%s", root, tenant) >= PATH_MAX || !make_with_parents(folder))
        return false;
    for (size_t i = 0; i < VKF_COUNT(variables); i++) {
        if (setenv(variables[i], folder, true) != 0)
            return false;
    }
    return true;
}
