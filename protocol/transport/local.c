#include "protocol/transport/local.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *absolute_path_in(const char *variable)
{
    const char *path = getenv(variable);

    return path && path[0] == '/' ? path : NULL;
}

static bool is_own_folder(const struct stat *status)
{
    return S_ISDIR(status->st_mode) && status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

void vkf_local_folder(char folder[PATH_MAX])
{
    const char *runtime = absolute_path_in("XDG_RUNTIME_DIR");
    const char *temporary = absolute_path_in("TMPDIR");
    struct stat status;

    /* With the slash, a link that the user has named is followed. */
    if (runtime && stat(runtime, &status) == 0 && is_own_folder(&status))
        snprintf(folder, PATH_MAX, "%s/", runtime);
    else
        snprintf(folder, PATH_MAX, "%s/vkferry-%u", temporary ? temporary : "/tmp", geteuid());
}

bool vkf_is_private_folder(const char *folder)
{
    struct stat status;

    return lstat(folder, &status) == 0 && is_own_folder(&status);
}

bool vkf_local_address(struct vkf_address *address, const char *folder)
{
    size_t length = strlen(folder);

    while (length && folder[length - 1] == '/')
        length--;
    *address = (struct vkf_address){.scheme = VKF_SCHEME_UNIX};
    return (size_t)snprintf(address->path, sizeof address->path, "%.*s/" VKF_SOCKET_NAME, (int)length, folder) <
           sizeof address->path;
}
