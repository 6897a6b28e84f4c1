#include "server/daemon/peer.h"

#include <netdb.h>
#include <stdio.h>
#include <unistd.h>

#include "protocol/transport/vsock.h"

/* Sockets that carry no credentials answer with an id of -1. */
bool vkf_peer_credentials(int socket, struct ucred *peer)
{
    return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, peer, &(socklen_t){sizeof *peer}) == 0 && peer->uid != (uid_t)-1;
}

const char *vkf_peer_name(int socket, char name[VKF_PEER_NAME_SIZE])
{
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;
    char host[VKF_PEER_NAME_SIZE - sizeof "[]:65535"];
    char port[sizeof "65535"];
    struct ucred peer;
    uint32_t cid;

    if (vkf_vsock_peer(socket, &cid))
        snprintf(name, VKF_PEER_NAME_SIZE, "CID %u", cid);
    else if (vkf_peer_credentials(socket, &peer))
        snprintf(name, VKF_PEER_NAME_SIZE, peer.pid ? "pid %d" : "another PID namespace", peer.pid);
    else if (getpeername(socket, (struct sockaddr *)&address, &size) == 0 &&
             getnameinfo((struct sockaddr *)&address, size, host, sizeof host, port, sizeof port,
                         NI_NUMERICHOST | NI_NUMERICSERV) == 0)
        snprintf(name, VKF_PEER_NAME_SIZE, address.ss_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host, port);
    else
        snprintf(name, VKF_PEER_NAME_SIZE, "an unknown address");
    return name;
}

bool vkf_peer_is_operator(int socket)
{
    struct ucred peer;

    return vkf_peer_credentials(socket, &peer) && (peer.uid == 0 || peer.uid == geteuid());
}
