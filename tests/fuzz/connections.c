#include "tests/fuzz/connections.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/transport/connect.h"

static int expected[FUZZ_MOST_CONNECTIONS];
static size_t expected_count, taken_count;

struct fuzz_connection fuzz_connection_create(void)
{
    int ends[2];

    fuzz_require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0);
    return (struct fuzz_connection){ends[0], ends[1]};
}

struct fuzz_connection fuzz_connection_with(const void *bytes, size_t size)
{
    const struct fuzz_connection connection = fuzz_connection_create();

    send(connection.far, bytes, size, MSG_DONTWAIT | MSG_NOSIGNAL);
    shutdown(connection.far, SHUT_WR);
    return connection;
}

void fuzz_expect_connect(int socket)
{
    fuzz_require(expected_count < VKF_COUNT(expected));
    expected[expected_count++] = socket;
}

void fuzz_forget_connects(void)
{
    while (taken_count < expected_count)
        close(expected[taken_count++]);
    taken_count = expected_count = 0;
}

static int take_expected(void)
{
    errno = ECONNREFUSED;
    return taken_count < expected_count ? expected[taken_count++] : -1;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names for them.

int __wrap_vkf_connect(const struct vkf_address *address VKF_UNUSED, int timeout_ms VKF_UNUSED, char *error,
                       size_t error_size)
{
    snprintf(error, error_size, "connection refused");
    return take_expected();
}

int __wrap_vkf_connect_start(const struct sockaddr *name VKF_UNUSED, socklen_t size VKF_UNUSED)
{
    return take_expected();
}

// NOLINTEND(bugprone-reserved-identifier)
