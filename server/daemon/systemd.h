/* The two conventions by which systemd hands over sockets and hears of readiness, as sd_listen_fds(3) and sd_notify(3)
 * give them. libsystemd would be loaded by every worker too. For the main thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { VKF_FIRST_PASSED_SOCKET = 3, VKF_MAX_PASSED_SOCKETS = 16 };

/* What a socket's FileDescriptorName= asks for. */
enum vkf_socket_role { VKF_ROLE_UNNAMED, VKF_ROLE_TCP, VKF_ROLE_TLS, VKF_ROLE_METRICS };

struct vkf_passed_sockets {
    size_t count;
    enum vkf_socket_role roles[VKF_MAX_PASSED_SOCKETS];
};

/* Reads systemd's variables, and removes them so that workers do not see them. A failure is logged. */
bool vkf_systemd_init(struct vkf_passed_sockets *passed);

/* Whether systemd has asked to be told of readiness. */
bool vkf_systemd_is_manager(void);

/* Does nothing unless systemd has asked to be told. */
void vkf_systemd_notify(const char *format, ...) __attribute__((format(printf, 1, 2)));
