#include "protocol/transport/vsock.h"

#include <errno.h>
#include <string.h>

_Static_assert(VKF_ANY_CID == VMADDR_CID_ANY, "a CID goes to the kernel as it is");

struct sockaddr_vm vkf_vsock_socket_address(const struct vkf_address *address)
{
    return (struct sockaddr_vm){
        .svm_family = AF_VSOCK, .svm_cid = address->cid, .svm_port = address->port ? address->port : VMADDR_PORT_ANY};
}

bool vkf_vsock_peer(int fd, uint32_t *cid)
{
    struct sockaddr_vm name = {0};

    if (getpeername(fd, (struct sockaddr *)&name, &(socklen_t){sizeof name}) || name.svm_family != AF_VSOCK)
        return false;
    *cid = name.svm_cid;
    return true;
}

const char *vkf_vsock_cause(int error)
{
    switch (error) {
    case ECONNRESET: /* what a port without a listener answers */
        return strerror(ECONNREFUSED);
    case EAFNOSUPPORT:
        return "this kernel has no vsock";
    case ENODEV:
        return "no vsock device leads to that CID";
    case EADDRNOTAVAIL:
        return "that CID is not this machine's";
    default:
        return strerror(error);
    }
}
