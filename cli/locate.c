#include "cli/locate.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocol/support/log.h"

#define MANIFEST_IN_DATA "/vulkan/icd.d/" VKF_MANIFEST_NAME

static bool join(char path[PATH_MAX], const char *folder, size_t folder_length, const char *name)
{
    return snprintf(path, PATH_MAX, "%.*s/%s", (int)folder_length, folder, name) < PATH_MAX;
}

static bool beside_self(const char *name, char path[PATH_MAX])
{
    char self[PATH_MAX];
    ssize_t length = readlink("/proc/self/exe", self, sizeof self);
    const char *slash = length > 0 ? memrchr(self, '/', (size_t)length) : NULL;

    return slash && join(path, self, (size_t)(slash - self), name);
}

static bool is_file(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static bool search_path(const char *name, int access_mode, char path[PATH_MAX])
{
    const char *entry = getenv("PATH");

    if (!entry)
        entry = "/usr/local/bin:/usr/bin:/bin";
    for (;;) {
        size_t length = strcspn(entry, ":");
        bool fits = length ? join(path, entry, length, name) : join(path, ".", 1, name);

        if (fits && is_file(path) && access(path, access_mode) == 0)
            return true;
        if (!entry[length])
            return false;
        entry += length + 1;
    }
}

bool vkf_locate_program(const char *name, char path[PATH_MAX])
{
    if (strchr(name, '/'))
        return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX;
    return search_path(name, X_OK, path) || search_path(name, F_OK, path);
}

bool vkf_locate_daemon(char path[PATH_MAX])
{
    if ((beside_self("vkferryd", path) && is_file(path)) || vkf_locate_program("vkferryd", path))
        return true;
    vkf_error("cannot find vkferryd beside vkferry or on PATH. Install it, or name a server with --server.");
    return false;
}

bool vkf_locate_manifest(char path[PATH_MAX], char *cause, size_t cause_size)
{
    char expected[PATH_MAX];
    char in_build_folder[PATH_MAX];

    if (!beside_self(VKF_DATA_FROM_BIN MANIFEST_IN_DATA, expected)) {
        snprintf(cause, cause_size, "cannot tell where vkferry is installed. Is /proc mounted?");
        return false;
    }
    if (realpath(expected, path))
        return true;

    int failure = errno;
    if (beside_self("../share" MANIFEST_IN_DATA, in_build_folder) && realpath(in_build_folder, path))
        return true;
    snprintf(cause, cause_size, "cannot find the driver's manifest %s: %s. Is vkferry fully installed?", expected,
             strerror(failure));
    return false;
}

char *vkf_locate_manifests(const char *manifest)
{
    const char *name = basename(manifest);
    char folder[PATH_MAX];
    char *list = NULL;
    size_t size;
    FILE *out = open_memstream(&list, &size);
    if (!out)
        return NULL;

    snprintf(folder, sizeof folder, "%.*s", (int)(name - manifest), manifest);
    fputs(manifest, out);

    /* Only an installation's own name says that its neighbours are for other architectures, and no copies of it. */
    DIR *entries = strcmp(name, VKF_MANIFEST_NAME) == 0 ? opendir(folder) : NULL;
    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        if (fnmatch("vkferry_icd.*.json", entry->d_name, 0) == 0 && strcmp(entry->d_name, name) != 0)
            fprintf(out, ":%s%s", folder, entry->d_name);
    }
    if (entries)
        closedir(entries);
    if (fclose(out) == 0)
        return list;
    free(list);
    return NULL;
}
