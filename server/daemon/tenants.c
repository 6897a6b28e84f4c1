#include "server/daemon/tenants.h"

#include <stdio.h>
#include <sys/socket.h>

#include "protocol/transport/vsock.h"

struct vkf_tenant vkf_tenant_of_socket(int socket)
{
    struct vkf_tenant tenant = {.key = "anonymous", .name = "anonymous"};
    struct ucred peer;
    uint32_t cid;

    if (vkf_vsock_peer(socket, &cid)) {
        snprintf(tenant.key, sizeof tenant.key, "cid-%u", cid);
        snprintf(tenant.name, sizeof tenant.name, "CID %u", cid);
        return tenant;
    }
    /* Sockets that carry no credentials answer with an id of -1. */
    if (getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0 && peer.uid != (uid_t)-1) {
        snprintf(tenant.key, sizeof tenant.key, "uid-%u", peer.uid);
        snprintf(tenant.name, sizeof tenant.name, "user %u", peer.uid);
    }
    return tenant;
}
