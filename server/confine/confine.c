#include "server/confine/confine.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/confine/landlock.h"
#include "server/confine/steps.h"

bool vkf_confinement_allow(struct vkf_confinement *confinement, enum vkf_exception_kind kind, const char *text)
{
    size_t used = 0;

    if (kind == VKF_ALLOW_CALL && !vkf_is_system_call(text)) {
        vkf_error("cannot allow \"%s\": there is no such system call", text);
        return false;
    }
    if (kind != VKF_ALLOW_CALL && access(text, F_OK) != 0) {
        vkf_error("cannot allow \"%s\": %s", text, strerror(errno));
        return false;
    }
    vkf_for_each_exception (item, confinement)
        used += strlen(item) + 1;
    /* One byte stays zero, to end the list. */
    size_t room = sizeof confinement->exceptions - used - 1;
    if ((size_t)snprintf(confinement->exceptions + used, room, "%c%s", kind, text) < room)
        return true;
    vkf_error("the paths and calls to allow may have %zu bytes in all", sizeof confinement->exceptions);
    return false;
}

void vkf_confinement_prepare(struct vkf_confinement *confinement, enum vkf_log_level level)
{
    struct stat token;

    if (!*confinement->cache)
        vkf_cache_default(confinement->cache);
    if (confinement->off) {
        vkf_log(level, "workers are not confined: a client can do all that this user can");
    } else if (vkf_landlock_version() < 1) {
        vkf_log(level,
                "files are not protected, since Landlock is unavailable (%s). A client that takes over its worker can "
                "read and write all that this user can, tokens, shader caches and /proc included.",
                strerror(errno));
    } else if (stat(confinement->token_file, &token) == 0 && token.st_nlink > 1) {
        vkf_log(level, "%s has other hard links, which are not hidden from workers", confinement->token_file);
    }
}

static bool refuse(const char *step)
{
    vkf_error("cannot confine the worker: %s: %s. --unconfined serves without.", step, strerror(errno));
    return false;
}

/* Capabilities and Landlock belong to a thread, so one that a preloaded library has started would stay free. */
static bool is_alone(void)
{
    DIR *threads = opendir("/proc/self/task");
    unsigned count = 0;

    if (!threads)
        return refuse("/proc/self/task");
    for (const struct dirent *entry; (entry = readdir(threads));)
        count += entry->d_name[0] != '.';
    closedir(threads);
    if (count != 1)
        vkf_error("cannot confine the worker: it has %u threads already. Does a preloaded library start one?", count);
    return count == 1;
}

/* A terminal is usually open for reading too, which would hand a worker what the operator types. */
static void make_write_only(int stream)
{
    char path[32];

    if (!isatty(stream))
        return;
    snprintf(path, sizeof path, "/proc/self/fd/%d", stream);
    int reopened = open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC);
    if (reopened >= 0) {
        dup2(reopened, stream);
        close(reopened);
    }
}

static bool restrict_files(const struct vkf_confinement *confinement, const char *own_cache)
{
    struct vkf_landlock rules;

    if (vkf_landlock_version() < 1)
        return true;
    vkf_landlock_init(&rules);
    vkf_landlock_hide(&rules, confinement->token_file, true);
    vkf_landlock_hide(&rules, confinement->cache, false);
    vkf_allow_system_paths(&rules);
    vkf_allow_manifests(&rules);
    if (own_cache)
        vkf_landlock_allow(&rules, own_cache, VKF_ACCESS_ALL);
    vkf_for_each_exception (item, confinement) {
        if (*item != VKF_ALLOW_CALL)
            vkf_landlock_allow(&rules, item + 1, *item == VKF_ALLOW_READ ? VKF_ACCESS_READ : VKF_ACCESS_ALL);
    }
    return vkf_landlock_enforce(&rules);
}

bool vkf_confine(const struct vkf_confinement *confinement, const char *tenant)
{
    char cache[PATH_MAX];

    if (confinement->off)
        return true;
    if (!is_alone())
        return false;

    bool has_cache = vkf_cache_enter(confinement->cache, tenant, cache);
    if (!has_cache)
        vkf_info("there is no shader cache in \"%s\": %s", confinement->cache, strerror(errno));
    make_write_only(STDOUT_FILENO);
    make_write_only(STDERR_FILENO);
    return (vkf_limit_resources() || refuse("resource limits")) &&
           (vkf_drop_privileges() || refuse("dropping privileges")) &&
           (restrict_files(confinement, has_cache ? cache : NULL) || refuse("Landlock")) &&
           (vkf_filter_calls(confinement) || refuse("seccomp"));
}
