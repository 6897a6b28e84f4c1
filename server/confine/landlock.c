#include "server/confine/landlock.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <limits.h>
#include <linux/landlock.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Debian 12's headers end at version 2. */
enum { REFER_SINCE = 2, TRUNCATE_SINCE = 3, NET_SINCE = 4, SCOPES_SINCE = 6 };
enum {
    FS_FIRST_VERSION = (1 << 13) - 1,
    FS_REFER = 1 << 13,
    FS_TRUNCATE = 1 << 14,
    NET_BIND_AND_CONNECT = 3,
    SCOPE_SOCKETS_AND_SIGNALS = 3,
};

struct ruleset {
    uint64_t files, net, scopes;
};

enum {
    READING = LANDLOCK_ACCESS_FS_READ_FILE | LANDLOCK_ACCESS_FS_READ_DIR,
    WRITING = LANDLOCK_ACCESS_FS_WRITE_FILE | FS_TRUNCATE,
    MAKING = LANDLOCK_ACCESS_FS_MAKE_REG | LANDLOCK_ACCESS_FS_MAKE_DIR | LANDLOCK_ACCESS_FS_REMOVE_FILE |
             LANDLOCK_ACCESS_FS_REMOVE_DIR | FS_REFER,
    FOR_FILES = LANDLOCK_ACCESS_FS_READ_FILE | WRITING,
};

/* In order of strictness. */
enum secrecy { OPEN, ABOVE_SECRET, HOLDS_SECRET, SECRET };

/* By inode, as Landlock's own rules are, so that another name for a folder makes no difference. */
struct mark {
    dev_t device;
    ino_t inode;
    enum secrecy secrecy;
};

int vkf_landlock_version(void)
{
    return (int)syscall(SYS_landlock_create_ruleset, NULL, (size_t)0, LANDLOCK_CREATE_RULESET_VERSION);
}

static void note_error(struct vkf_landlock *rules)
{
    if (!rules->error)
        rules->error = errno;
}

void vkf_landlock_init(struct vkf_landlock *rules)
{
    const int version = vkf_landlock_version();
    const struct ruleset handled = {.files = FS_FIRST_VERSION | (version >= REFER_SINCE ? FS_REFER : 0) |
                                             (version >= TRUNCATE_SINCE ? FS_TRUNCATE : 0),
                                    .net = version >= NET_SINCE ? NET_BIND_AND_CONNECT : 0,
                                    .scopes = version >= SCOPES_SINCE ? SCOPE_SOCKETS_AND_SIGNALS : 0};

    *rules = (struct vkf_landlock){.ruleset = (int)syscall(SYS_landlock_create_ruleset, &handled, sizeof handled, 0),
                                   .handled = handled.files};
    if (rules->ruleset < 0)
        note_error(rules);
}

static void mark(struct vkf_landlock *rules, const char *path, enum secrecy secrecy)
{
    struct stat status;

    if (stat(path, &status) == 0 &&
        !vkf_array_push(&rules->marks, &((struct mark){status.st_dev, status.st_ino, secrecy})))
        note_error(rules);
}

static void mark_folders_above(struct vkf_landlock *rules, const char *path, enum secrecy nearest)
{
    char copy[PATH_MAX];
    char real[PATH_MAX];

    snprintf(copy, sizeof copy, "%s", path);
    if (!realpath(dirname(copy), real))
        return;
    mark(rules, real, nearest);
    for (char *folder = real; strcmp(folder, "/") != 0;)
        mark(rules, folder = dirname(folder), ABOVE_SECRET);
}

void vkf_landlock_hide(struct vkf_landlock *rules, const char *path, bool with_neighbours)
{
    const enum secrecy nearest = with_neighbours ? HOLDS_SECRET : ABOVE_SECRET;
    char real[PATH_MAX];

    if (!*path)
        return;
    mark(rules, path, SECRET);
    /* Both where it is named and where a link leads: the name may come to stand for a new file. */
    mark_folders_above(rules, path, nearest);
    if (realpath(path, real) && strcmp(real, path) != 0)
        mark_folders_above(rules, real, nearest);
}

static enum secrecy secrecy_of(const struct vkf_landlock *rules, const struct stat *status)
{
    enum secrecy secrecy = OPEN;

    vkf_array_for_each (const struct mark, mark, &rules->marks) {
        if (mark->device == status->st_dev && mark->inode == status->st_ino && mark->secrecy > secrecy)
            secrecy = mark->secrecy;
    }
    return secrecy;
}

static void add_rule(struct vkf_landlock *rules, int file, uint64_t rights)
{
    const struct landlock_path_beneath_attr rule = {.allowed_access = rights & rules->handled, .parent_fd = file};

    /* EBADFD is for pipes and the like, which Landlock does not govern. */
    if (rule.allowed_access &&
        syscall(SYS_landlock_add_rule, rules->ruleset, LANDLOCK_RULE_PATH_BENEATH, &rule, 0) != 0 && errno != EBADFD)
        note_error(rules);
}

static bool is_library_or_manifest(const char *name)
{
    return fnmatch("*.so", name, 0) == 0 || fnmatch("*.so.[0-9]*", name, 0) == 0 || fnmatch("*.json", name, 0) == 0;
}

static DIR *list(int folder)
{
    int readable = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *entries = readable < 0 ? NULL : fdopendir(readable);

    if (!entries && readable >= 0)
        close(readable);
    return entries;
}

static void allow_libraries(struct vkf_landlock *rules, int folder)
{
    DIR *entries = list(folder);

    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        struct stat status;
        int file = is_library_or_manifest(entry->d_name) ? openat(folder, entry->d_name, O_PATH | O_CLOEXEC) : -1;
        if (file < 0)
            continue;
        if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && secrecy_of(rules, &status) == OPEN)
            add_rule(rules, file, LANDLOCK_ACCESS_FS_READ_FILE);
        close(file);
    }
    if (entries)
        closedir(entries);
}

static void allow_tree(struct vkf_landlock *rules, int root, uint64_t rights);

/* Links are not followed: what they lead to is judged where it lies. */
static void allow_entries(struct vkf_landlock *rules, int folder, uint64_t rights, bool holds_secret)
{
    DIR *entries = list(folder);

    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        const char *name = entry->d_name;
        if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
            continue;
        int only_folder = holds_secret && !is_library_or_manifest(name) ? O_DIRECTORY : 0;
        int file = openat(folder, name, O_PATH | O_NOFOLLOW | O_CLOEXEC | only_folder);
        if (file >= 0) {
            allow_tree(rules, file, rights);
            close(file);
        }
    }
    if (entries)
        closedir(entries);
}

static void allow_tree(struct vkf_landlock *rules, int root, uint64_t rights)
{
    struct stat status;
    if (fstat(root, &status) != 0 || S_ISLNK(status.st_mode))
        return;

    enum secrecy secrecy = secrecy_of(rules, &status);
    if (secrecy == OPEN) {
        add_rule(rules, root, S_ISDIR(status.st_mode) ? rights : rights & FOR_FILES);
    } else if (secrecy != SECRET) {
        add_rule(rules, root, LANDLOCK_ACCESS_FS_READ_DIR);
        if (rights & FOR_FILES)
            allow_entries(rules, root, rights, secrecy == HOLDS_SECRET);
    }
}

void vkf_landlock_allow(struct vkf_landlock *rules, const char *path, enum vkf_access access)
{
    static const uint64_t rights[] = {[VKF_ACCESS_LIST] = LANDLOCK_ACCESS_FS_READ_DIR,
                                      [VKF_ACCESS_LIBRARIES] = LANDLOCK_ACCESS_FS_READ_DIR,
                                      [VKF_ACCESS_READ] = READING,
                                      [VKF_ACCESS_WRITE] = READING | WRITING,
                                      [VKF_ACCESS_ALL] = READING | WRITING | MAKING};
    int file = open(path, O_PATH | O_CLOEXEC);
    if (file < 0)
        return;

    allow_tree(rules, file, rights[access]);
    if (access == VKF_ACCESS_LIBRARIES)
        allow_libraries(rules, file);
    /* procfs makes a new inode, which has no rule, for a name that nobody has kept open. */
    if (strncmp(path, "/proc/", strlen("/proc/")) != 0)
        close(file);
}

bool vkf_landlock_enforce(struct vkf_landlock *rules)
{
    if (!rules->error && syscall(SYS_landlock_restrict_self, rules->ruleset, 0) != 0)
        note_error(rules);
    if (rules->ruleset >= 0)
        close(rules->ruleset);
    vkf_array_finish(&rules->marks);
    errno = rules->error;
    return !rules->error;
}
