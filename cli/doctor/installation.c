#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/doctor/architecture.h"
#include "cli/doctor/checks.h"
#include "cli/doctor/findings.h"
#include "cli/locate.h"
#include "cli/manifest.h"

#define REINSTALL "Install vkferry's client again."

/* Looks for the manifest of one architecture, and makes do with the first of any other. */
struct search {
    struct vkf_architecture wanted;
    char path[PATH_MAX]; /* or empty */
    bool fits;
};

static bool consider(const char *path, void *context)
{
    struct search *search = context;
    struct vkf_manifest manifest;
    struct vkf_architecture found;

    search->fits = !vkf_manifest_read(&manifest, path) && vkf_architecture_of(manifest.library, &found) &&
                   strcmp(found.name, search->wanted.name) == 0;
    if (search->fits || !*search->path)
        snprintf(search->path, sizeof search->path, "%s", path);
    return search->fits;
}

/* The variable that replaces the loader's search, or NULL. */
static const char *overriding_variable(void)
{
    if (getenv("VK_DRIVER_FILES"))
        return "VK_DRIVER_FILES";
    return getenv("VK_ICD_FILENAMES") ? "VK_ICD_FILENAMES" : NULL;
}

static bool names_any_file(const char *list)
{
    char path[PATH_MAX];

    for (; list && *list; list += *list == ':') {
        const int length = (int)strcspn(list, ":");
        if (snprintf(path, sizeof path, "%.*s", length, list) < PATH_MAX && access(path, F_OK) == 0)
            return true;
        list += length;
    }
    return false;
}

/* A variable that names vkferry's manifest decides. Otherwise this installation's own does, as under `vkferry run`. */
static bool choose_manifest(char manifest[PATH_MAX], const struct vkf_architecture *own)
{
    struct search search = {.wanted = *own};
    const char *variable = overriding_variable();
    char cause[2 * PATH_MAX];

    if (variable)
        vkf_manifests_visit(getenv(variable), consider, &search);
    else
        vkf_manifests_visit_installed(consider, &search);
    if (variable && !*search.path && !names_any_file(getenv(variable)))
        return vkf_found_broken("manifest", "%s=%s names no manifest that exists. Unset it, or use `vkferry run`.",
                                variable, getenv(variable));
    if (variable && *search.path) {
        memcpy(manifest, search.path, PATH_MAX);
        return true;
    }
    if (!vkf_locate_manifest(manifest, cause, sizeof cause))
        return vkf_found_broken("manifest", "%s", cause);
    if (variable)
        vkf_found_doubtful("manifest", "%s hides vkferry's driver from programs. Start them with `vkferry run`.",
                           variable);
    else if (!*search.path)
        vkf_found_doubtful("manifest",
                           "the loader does not search this installation. Start programs with `vkferry run`, "
                           "or add the manifest to VK_ADD_DRIVER_FILES.");
    return true;
}

static bool check_driver(const struct vkf_manifest *manifest, const struct vkf_architecture *own)
{
    struct vkf_architecture found = *own;

    if (strchr(manifest->library, '/') && !vkf_architecture_of(manifest->library, &found))
        return vkf_found_broken("driver", "the manifest names the library %s: %s. " REINSTALL, manifest->library,
                                strerror(errno));
    if (strcmp(found.name, own->name) != 0)
        return vkf_found_broken("driver",
                                "wrong architecture: %s is for %s, and programs here are for %s. Install the "
                                "client that was built for %s.",
                                manifest->library, found.name, own->name, own->name);
    if (manifest->bits && manifest->bits != 8 * sizeof(void *))
        return vkf_found_broken("driver",
                                "wrong architecture: the manifest's library_arch is for %u-bit programs, and "
                                "programs here are for %s. " REINSTALL,
                                manifest->bits, own->name);
    if (!dlopen(manifest->library, RTLD_NOW | RTLD_LOCAL))
        return vkf_found_broken("driver", "it does not load: %s. Install what it lacks.", dlerror());

    char path[PATH_MAX];
    return vkf_found_sound("driver", "%s, for %s", realpath(manifest->library, path) ? path : manifest->library,
                           own->name);
}

bool vkf_check_installation(char manifest[PATH_MAX])
{
    struct vkf_architecture own;
    struct vkf_manifest contents;

    if (!vkf_architecture_of("/proc/self/exe", &own))
        return vkf_found_broken("manifest", "cannot read /proc/self/exe: %s. Is /proc mounted?", strerror(errno));
    if (!choose_manifest(manifest, &own))
        return false;

    const char *cause = vkf_manifest_read(&contents, manifest);
    if (cause)
        return vkf_found_broken("manifest", "cannot use the manifest %s: %s. " REINSTALL, manifest, cause);
    vkf_found_sound("manifest", "%s", manifest);
    return check_driver(&contents, &own);
}

bool vkf_check_program(const char *program, const char *manifest)
{
    struct search search = {.fits = false};
    char path[PATH_MAX];

    if (!vkf_locate_program(program, path))
        return vkf_found_broken("program", "%s is not on PATH. Name its file.", program);
    if (!vkf_architecture_of(path, &search.wanted))
        return errno == ENOEXEC
                   ? vkf_found_doubtful("program", "%s may be a script. Name the program that it starts.", path)
                   : vkf_found_broken("program", "cannot read %s: %s", path, strerror(errno));

    char *siblings = vkf_locate_manifests(manifest);
    vkf_manifests_visit(siblings, consider, &search);
    free(siblings);
    if (search.fits)
        return vkf_found_sound("program", "%s is for %s, as is %s", path, search.wanted.name, search.path);
    return vkf_found_broken("program",
                            "wrong architecture: %s is for %s, and no driver of vkferry's for that is "
                            "installed. Install the client for %s beside this one.",
                            path, search.wanted.name, search.wanted.name);
}
