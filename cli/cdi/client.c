#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cdi/edits.h"
#include "cli/locate.h"
#include "cli/manifest.h"
#include "protocol/support/log.h"

/* Whatever the prefix is here, these are on an image's PATH and in its loader's search, and the command finds the
 * manifests from where it is. */
#define COMMAND "/usr/local/bin/vkferry"
#define MANIFESTS "/usr/local/share/vulkan/icd.d"

/* A manifest names its library relative to itself, so the library moves along with it. */
static void place_library(char placed[PATH_MAX], const char *library, const char *manifest)
{
    const size_t folder_length = (size_t)(basename(manifest) - manifest);
    char folder[] = MANIFESTS;

    if (strncmp(library, manifest, folder_length) != 0) {
        snprintf(placed, PATH_MAX, "%s", library);
        return;
    }
    for (library += folder_length; strncmp(library, "../", strlen("../")) == 0; library += strlen("../")) {
        if (*folder)
            *strrchr(folder, '/') = '\0';
    }
    snprintf(placed, PATH_MAX, "%s/%s", folder, library);
}

static bool add_file(struct vkf_cdi_edits *edits, const char *path, const char *container)
{
    char host[PATH_MAX];

    if (realpath(path, host))
        return vkf_cdi_mount(edits, host, container);
    vkf_error("cannot find %s: %s. Is vkferry fully installed?", path, strerror(errno));
    return false;
}

/* Also appends the manifest's place in the container to `list`. */
static bool add_driver(struct vkf_cdi_edits *edits, const char *path, char list[PATH_MAX])
{
    struct vkf_manifest manifest;
    char placed[PATH_MAX];
    const char *cause = vkf_manifest_read(&manifest, path);
    if (cause) {
        vkf_error("cannot use the manifest %s: %s", path, cause);
        return false;
    }

    place_library(placed, manifest.library, path);
    if (!add_file(edits, manifest.library, placed))
        return false;

    const size_t used = strlen(list);
    snprintf(list + used, PATH_MAX - used, "%s" MANIFESTS "/%s", used ? ":" : "", basename(path));
    return add_file(edits, path, list + used + (used > 0));
}

bool vkf_cdi_add_client(struct vkf_cdi_edits *edits)
{
    char own[PATH_MAX];
    char cause[2 * PATH_MAX];
    char list[PATH_MAX] = "";

    if (!vkf_locate_manifest(own, cause, sizeof cause)) {
        vkf_error("%s", cause);
        return false;
    }
    if (strchr(own, ':')) {
        vkf_error("cannot use %s, because lists of manifests are split at colons. Install vkferry elsewhere.", own);
        return false;
    }

    char *all = vkf_locate_manifests(own);
    bool done = true;
    for (char *rest = all ? all : own; done && rest;)
        done = add_driver(edits, strsep(&rest, ":"), list);
    free(all);

    /* These hide the image's own drivers. Loaders before 1.3.207 know only the second. */
    return done && add_file(edits, "/proc/self/exe", COMMAND) && vkf_cdi_set(edits, "VK_DRIVER_FILES", list) &&
           vkf_cdi_set(edits, "VK_ICD_FILENAMES", list);
}
