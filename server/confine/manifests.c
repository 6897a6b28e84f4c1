/* Follows the Vulkan loader's search for manifests, to allow them and the libraries that they name. These may lie in a
 * home or build folder, so of their neighbours only other libraries and manifests are allowed. */
#include <cJSON.h>
#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/confine/landlock.h"
#include "server/confine/steps.h"
#include "vkferry/macros.h"

enum { MAX_MANIFEST_SIZE = 16 << 20 };

static bool join(char path[PATH_MAX], const char *folder, const char *name)
{
    return snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX;
}

/* /usr is allowed as a whole, and its folders of libraries are long. */
static void allow_neighbours(struct vkf_landlock *rules, const char *file)
{
    char copy[PATH_MAX];
    char folder[PATH_MAX];

    snprintf(copy, sizeof copy, "%s", file);
    if (realpath(dirname(copy), folder) && strncmp(folder, "/usr/", strlen("/usr/")) != 0)
        vkf_landlock_allow(rules, folder, VKF_ACCESS_LIBRARIES);
}

/* A bare name is for the dynamic linker to find. Any other is relative to the manifest. */
static void allow_library(struct vkf_landlock *rules, const char *manifest, const char *name)
{
    char copy[PATH_MAX];
    char path[PATH_MAX];
    struct stat status;

    snprintf(copy, sizeof copy, "%s", manifest);
    if (!name || !strchr(name, '/') || !join(path, *name == '/' ? "" : dirname(copy), name) ||
        lstat(path, &status) != 0 || S_ISDIR(status.st_mode))
        return;
    vkf_landlock_allow(rules, path, VKF_ACCESS_READ);
    allow_neighbours(rules, path);
    if (S_ISLNK(status.st_mode) && realpath(path, copy))
        allow_neighbours(rules, copy);
}

/* The whole text, for free(), or NULL. */
static char *read_manifest(const char *path)
{
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    struct stat status;
    char *text = NULL;

    if (file < 0)
        return NULL;
    if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_size <= MAX_MANIFEST_SIZE)
        text = calloc(1, (size_t)status.st_size + 1);
    if (text && read(file, text, (size_t)status.st_size) < 0)
        *text = '\0';
    close(file);
    return text;
}

/* Only the values are parsed: a layer's manifest can have thousands of lines, and every session waits for this. */
static void allow_manifest(struct vkf_landlock *rules, const char *path)
{
    static const char key[] = "\"library_path\"";
    char *text = read_manifest(path);

    if (text)
        vkf_landlock_allow(rules, path, VKF_ACCESS_READ);
    for (const char *at = text; at && (at = strstr(at, key));) {
        at += strlen(key);
        at += strspn(at, ": \t\r\n");
        cJSON *value = cJSON_Parse(at);
        allow_library(rules, path, cJSON_GetStringValue(value));
        cJSON_Delete(value);
    }
    free(text);
}

static void allow_manifest_or_folder(struct vkf_landlock *rules, const char *path)
{
    DIR *entries = opendir(path);
    char manifest[PATH_MAX];

    if (!entries) {
        allow_manifest(rules, path);
        return;
    }
    vkf_landlock_allow(rules, path, VKF_ACCESS_LIST);
    for (const struct dirent *entry; (entry = readdir(entries));) {
        if (fnmatch("*.json", entry->d_name, 0) == 0 && join(manifest, path, entry->d_name))
            allow_manifest(rules, manifest);
    }
    closedir(entries);
}

static void allow_search_root(struct vkf_landlock *rules, const char *root)
{
    static const char *const kinds[] = {"icd.d", "implicit_layer.d", "explicit_layer.d"};
    char folder[PATH_MAX];
    char path[PATH_MAX];

    if (!join(folder, root, "vulkan") || access(folder, F_OK) != 0)
        return;
    vkf_landlock_allow(rules, folder, VKF_ACCESS_READ);
    for (size_t i = 0; i < VKF_COUNT(kinds); i++) {
        if (join(path, folder, kinds[i]))
            allow_manifest_or_folder(rules, path);
    }
}

static void allow_home(struct vkf_landlock *rules, const char *home)
{
    char root[PATH_MAX];

    if (join(root, home, ".config"))
        allow_search_root(rules, root);
    if (join(root, home, ".local/share"))
        allow_search_root(rules, root);
}

void vkf_allow_manifests(struct vkf_landlock *rules)
{
    static const char *const variables[] = {
        "VK_DRIVER_FILES",   "VK_ICD_FILENAMES",       "VK_ADD_DRIVER_FILES",       "VK_LAYER_PATH",
        "VK_ADD_LAYER_PATH", "VK_IMPLICIT_LAYER_PATH", "VK_ADD_IMPLICIT_LAYER_PATH"};

    for (size_t i = 0; i < VKF_COUNT(variables); i++)
        vkf_visit_listed(rules, variables[i], NULL, allow_manifest_or_folder);
    vkf_visit_listed(rules, "HOME", NULL, allow_home);
    vkf_visit_listed(rules, "XDG_CONFIG_HOME", NULL, allow_search_root);
    vkf_visit_listed(rules, "XDG_DATA_HOME", NULL, allow_search_root);
    vkf_visit_listed(rules, "XDG_CONFIG_DIRS", "/etc/xdg", allow_search_root);
    vkf_visit_listed(rules, "XDG_DATA_DIRS", "/usr/local/share:/usr/share", allow_search_root);
    allow_search_root(rules, "/etc");
    allow_search_root(rules, "/usr/local/etc");
}
