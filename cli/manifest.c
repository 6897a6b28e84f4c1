#include "cli/manifest.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/environment.h"
#include "vkferry/macros.h"

#define SPACES " \t\r\n"

/* Two flat members are all that is needed here, and the client's package is spared a JSON library. Whether the whole is
 * valid shows when the loader reads it. */
static bool find_string(const char *json, const char *quoted_key, char *value, size_t size)
{
    const char *at = strstr(json, quoted_key);
    if (!at)
        return false;

    at += strlen(quoted_key);
    at += strspn(at, SPACES ":");
    if (*at++ != '"')
        return false;
    for (size_t length = 0; *at && length < size; length++, at++) {
        value[length] = '\0';
        if (*at == '"')
            return length > 0;
        at += *at == '\\' && at[1];
        value[length] = *at;
    }
    return false;
}

const char *vkf_manifest_read(struct vkf_manifest *manifest, const char *path)
{
    char json[4 * PATH_MAX];
    char library[PATH_MAX];
    char bits[8];
    FILE *file = fopen(path, "re");
    if (!file)
        return strerror(errno);

    json[fread(json, 1, sizeof json - 1, file)] = '\0';
    fclose(file);
    if (!find_string(json, "\"library_path\"", library, sizeof library))
        return "it names no library";
    manifest->bits = find_string(json, "\"library_arch\"", bits, sizeof bits) ? (unsigned)strtoul(bits, NULL, 10) : 0;

    const char *slash = strrchr(path, '/');
    const int folder = slash && *library != '/' && strchr(library, '/') ? (int)(slash + 1 - path) : 0;
    if (snprintf(manifest->library, PATH_MAX, "%.*s%s", folder, path, library) >= PATH_MAX)
        return strerror(ENAMETOOLONG);
    return NULL;
}

static bool is_ours(const char *path)
{
    struct vkf_manifest manifest;

    return vkf_is_own_manifest(path) ||
           (!vkf_manifest_read(&manifest, path) && strstr(basename(manifest.library), "vulkan_vkferry"));
}

static bool visit_path(const char *path, bool (*visit)(const char *path, void *context), void *context)
{
    struct dirent **entries;
    const int count = scandir(path, &entries, NULL, alphasort);
    if (count < 0)
        return is_ours(path) && visit(path, context);

    bool done = false;
    for (int i = 0; i < count; i++) {
        char file[PATH_MAX];
        if (!done && strstr(entries[i]->d_name, ".json") &&
            snprintf(file, sizeof file, "%s/%s", path, entries[i]->d_name) < PATH_MAX)
            done = is_ours(file) && visit(file, context);
        free(entries[i]);
    }
    free((void *)entries);
    return done;
}

static bool visit_list(const char *list, const char *suffix, bool (*visit)(const char *path, void *context),
                       void *context)
{
    for (; list && *list; list += *list == ':') {
        const int length = (int)strcspn(list, ":");
        char path[PATH_MAX];
        if (length && snprintf(path, sizeof path, "%.*s%s", length, list, suffix) < PATH_MAX &&
            visit_path(path, visit, context))
            return true;
        list += length;
    }
    return false;
}

bool vkf_manifests_visit(const char *list, bool (*visit)(const char *path, void *context), void *context)
{
    return visit_list(list, "", visit, context);
}

bool vkf_manifests_visit_installed(bool (*visit)(const char *path, void *context), void *context)
{
#define BELOW "/vulkan/icd.d"
    const struct {
        const char *named, *otherwise, *below_that;
    } places[] = {
        {getenv("XDG_CONFIG_HOME"), getenv("HOME"), "/.config" BELOW},
        {getenv("XDG_CONFIG_DIRS"), "/etc/xdg", BELOW},
        {NULL, "/etc", BELOW},
        {getenv("XDG_DATA_HOME"), getenv("HOME"), "/.local/share" BELOW},
        {getenv("XDG_DATA_DIRS"), "/usr/local/share:/usr/share", BELOW},
    };
    bool done = vkf_manifests_visit(getenv("VK_ADD_DRIVER_FILES"), visit, context);

    for (size_t i = 0; !done && i < VKF_COUNT(places); i++) {
        done = places[i].named && *places[i].named
                   ? visit_list(places[i].named, BELOW, visit, context)
                   : visit_list(places[i].otherwise, places[i].below_that, visit, context);
    }
    return done;
}
