#include "cli/server.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "protocol/transport/local.h"

const char *vkf_server_named(const char *option)
{
    const char *inherited = getenv("VKFERRY_SERVER");

    if (option)
        return option;
    return inherited && inherited[strspn(inherited, " \t\r\n")] ? inherited : NULL;
}

bool vkf_server_find(struct vkf_address *address, const char *option, char *cause, size_t cause_size)
{
    const char *named = vkf_server_named(option);
    char fault[VKF_CAUSE_SIZE];
    char folder[PATH_MAX];

    if (named && vkf_address_parse(address, named, fault, sizeof fault))
        return true;
    if (named) {
        snprintf(cause, cause_size, "cannot use the server address \"%s\": %s", named, fault);
        return false;
    }

    vkf_local_folder(folder);
    if (vkf_local_address(address, folder) && vkf_is_private_folder(folder) && access(address->path, F_OK) == 0)
        return true;
    snprintf(cause, cause_size,
             "no server is named, and nothing is listening at %s or " VKF_SYSTEM_SOCKET
             ". Start vkferryd, or name a server with --server or VKFERRY_SERVER.",
             address->path);
    *address = (struct vkf_address){.scheme = VKF_SCHEME_UNIX, .path = VKF_SYSTEM_SOCKET};
    return access(address->path, F_OK) == 0 || errno == EACCES;
}
