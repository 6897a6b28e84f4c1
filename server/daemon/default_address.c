#include "server/daemon/default_address.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocol/support/log.h"

static const char *absolute_path_in(const char *variable)
{
    const char *path = getenv(variable);

    return path && path[0] == '/' ? path : NULL;
}

static bool is_own_folder(const struct stat *status)
{
    return S_ISDIR(status->st_mode) && status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

static bool name_socket(struct vkf_address *address, const char *folder)
{
    *address = (struct vkf_address){.scheme = VKF_SCHEME_UNIX};
    if ((size_t)snprintf(address->path, sizeof address->path, "%s/vkferry.sock", folder) < sizeof address->path)
        return true;
    vkf_error("the path of %s is too long for a socket. Name an address with --listen.", folder);
    return false;
}

/* The name is predictable, so another user may have put something there first. */
static bool make_own_folder(const char *folder)
{
    struct stat status;

    if ((mkdir(folder, S_IRWXU) && errno != EEXIST) || lstat(folder, &status)) {
        vkf_error("cannot make %s: %s. Name an address with --listen.", folder, strerror(errno));
        return false;
    }
    if (is_own_folder(&status))
        return true;
    vkf_error("%s is not a private folder of this user. Name an address with --listen.", folder);
    return false;
}

bool vkf_default_address(struct vkf_address *address)
{
    const char *runtime = absolute_path_in("XDG_RUNTIME_DIR");
    struct stat status;

    if (runtime && stat(runtime, &status) == 0 && is_own_folder(&status))
        return name_socket(address, runtime);

    const char *temporary = absolute_path_in("TMPDIR");
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s/vkferry-%u", temporary ? temporary : "/tmp", geteuid());
    return name_socket(address, folder) && make_own_folder(folder);
}
