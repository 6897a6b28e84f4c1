#include <errno.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "protocol/transport/vsock.h"
#include "server/daemon/listen.h"

bool vkf_listen_vsock(const struct vkf_address *address, struct vkf_listen_socket *listening)
{
    struct sockaddr_vm name = vkf_vsock_socket_address(address);
    int fd = socket(AF_VSOCK, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

    if (fd < 0 || bind(fd, (const struct sockaddr *)&name, sizeof name) || listen(fd, SOMAXCONN) ||
        getsockname(fd, (struct sockaddr *)&name, &(socklen_t){sizeof name})) {
        const char *cause = vkf_vsock_cause(errno);
        char text[VKF_ADDRESS_TEXT_SIZE];

        vkf_error("cannot listen on %s: %s", vkf_address_format(address, text, sizeof text), cause);
        if (fd >= 0)
            close(fd);
        return false;
    }
    *listening = (struct vkf_listen_socket){.fd = fd, .address = *address};
    listening->address.port = name.svm_port;
    return true;
}
