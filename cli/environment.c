#include "cli/environment.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "cli/locate.h"
#include "protocol/support/log.h"

static bool set(const char *variable, const char *value)
{
    if (setenv(variable, value, 1) == 0)
        return true;
    vkf_error("cannot set %s: out of memory", variable);
    return false;
}

/* The program may change its working folder before it connects. */
static bool anchor_token_file(void)
{
    const char *path = getenv("VKFERRY_TOKEN_FILE");
    char *absolute = path && *path != '/' ? realpath(path, NULL) : NULL;
    const bool done = !absolute || set("VKFERRY_TOKEN_FILE", absolute);

    free(absolute);
    return done;
}

bool vkf_environment_for_client(const char *manifest, const char *address)
{
    if (strchr(manifest, ':')) {
        vkf_error("the Vulkan loader cannot use %s, because it splits paths at colons. Install vkferry elsewhere.",
                  manifest);
        return false;
    }
    unsetenv("VK_ADD_DRIVER_FILES");
    /* These filters apply to VK_DRIVER_FILES too, and one written for the real drivers would hide vkferry's. */
    unsetenv("VK_LOADER_DRIVERS_SELECT");
    unsetenv("VK_LOADER_DRIVERS_DISABLE");

    /* Loaders before 1.3.207 know only the second name. */
    char *all = vkf_locate_manifests(manifest);
    const bool done = set("VK_DRIVER_FILES", all ? all : manifest) && set("VK_ICD_FILENAMES", all ? all : manifest) &&
                      set("VKFERRY_SERVER", address) && anchor_token_file();
    free(all);
    return done;
}

bool vkf_is_own_manifest(const char *path)
{
    const char *slash = strrchr(path, '/');

    return fnmatch("vkferry_icd*.json", slash ? slash + 1 : path, 0) == 0;
}

static void copy_other_manifests(char *kept, char *list)
{
    char *end = kept;

    for (const char *entry = strsep(&list, ":"); entry; entry = strsep(&list, ":")) {
        if (!*entry || vkf_is_own_manifest(entry))
            continue;
        if (end != kept)
            *end++ = ':';
        end = stpcpy(end, entry);
    }
}

/* A list that held nothing else is unset, which sends the loader to the system's drivers. */
static bool drop_own_manifest(const char *variable)
{
    const char *value = getenv(variable);

    if (!value)
        return true;

    char *list = strdup(value);
    char *kept = calloc(strlen(value) + 1, 1);
    bool done = list && kept;
    if (done) {
        copy_other_manifests(kept, list);
        done = *kept ? set(variable, kept) : unsetenv(variable) == 0;
    } else {
        vkf_error("cannot set %s: out of memory", variable);
    }
    free(list);
    free(kept);
    return done;
}

bool vkf_environment_for_server(void)
{
    return drop_own_manifest("VK_DRIVER_FILES") && drop_own_manifest("VK_ICD_FILENAMES") &&
           drop_own_manifest("VK_ADD_DRIVER_FILES");
}
