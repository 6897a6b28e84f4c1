#include "server/daemon/default_address.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "protocol/support/log.h"
#include "protocol/transport/local.h"

bool vkf_default_address(struct vkf_address *address)
{
    char folder[PATH_MAX];

    vkf_local_folder(folder);
    if (!vkf_local_address(address, folder))
        vkf_error("the path of %s is too long for a socket. Name an address with --listen.", folder);
    else if (mkdir(folder, S_IRWXU) && errno != EEXIST)
        vkf_error("cannot make %s: %s. Name an address with --listen.", folder, strerror(errno));
    /* The name is predictable, so another user may have put something there first. */
    else if (!vkf_is_private_folder(folder))
        vkf_error("%s is not a private folder of this user. Name an address with --listen.", folder);
    else
        return true;
    return false;
}
