#include "server/daemon/systemd.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "protocol/transport/address.h"
#include "vkferry/macros.h"

static struct sockaddr_un manager = {.sun_family = AF_UNIX};
static socklen_t manager_size;

static uint32_t number_in(const char *variable)
{
    const char *text = getenv(variable);
    uint32_t number;

    return text && vkf_parse_decimal(text, strlen(text), INT32_MAX, &number) ? number : 0;
}

static void find_manager(const char *path)
{
    if (!path || (*path != '/' && *path != '@') || strlen(path) >= sizeof manager.sun_path)
        return;
    snprintf(manager.sun_path, sizeof manager.sun_path, "%s", path);
    if (*path == '@')
        *manager.sun_path = '\0';
    manager_size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path));
}

static void read_roles(struct vkf_passed_sockets *passed, const char *names)
{
    static const char *const known[] = {[VKF_ROLE_TCP] = "tcp", [VKF_ROLE_TLS] = "tls", [VKF_ROLE_METRICS] = "metrics"};

    for (size_t i = 0; names && i < passed->count; i++) {
        const size_t length = strcspn(names, ":");
        for (enum vkf_socket_role role = VKF_ROLE_TCP; role < VKF_COUNT(known); role++) {
            if (length == strlen(known[role]) && strncmp(names, known[role], length) == 0)
                passed->roles[i] = role;
        }
        names += length + (names[length] == ':');
    }
}

bool vkf_systemd_init(struct vkf_passed_sockets *passed)
{
    static const char *const variables[] = {"LISTEN_PID", "LISTEN_FDS", "LISTEN_FDNAMES", "NOTIFY_SOCKET"};

    *passed = (struct vkf_passed_sockets){
        .count = number_in("LISTEN_PID") == (uint32_t)getpid() ? number_in("LISTEN_FDS") : 0};
    if (passed->count > VKF_MAX_PASSED_SOCKETS) {
        vkf_error("systemd passes %zu sockets, and the limit is %d", passed->count, VKF_MAX_PASSED_SOCKETS);
        return false;
    }
    read_roles(passed, getenv("LISTEN_FDNAMES"));
    find_manager(getenv("NOTIFY_SOCKET"));
    for (size_t i = 0; i < VKF_COUNT(variables); i++)
        unsetenv(variables[i]);
    return true;
}

bool vkf_systemd_is_manager(void)
{
    return manager_size > 0;
}

void vkf_systemd_notify(const char *format, ...)
{
    if (!manager_size)
        return;

    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0 || sendto(fd, text, strlen(text), MSG_NOSIGNAL, (const struct sockaddr *)&manager, manager_size) < 0)
        vkf_warn("cannot notify systemd: %s", strerror(errno));
    if (fd >= 0)
        close(fd);
}
