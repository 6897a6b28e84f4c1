#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "protocol/transport/connect.h"
#include "tests/support/check.h"
#include "tests/support/environment.h"
#include "tests/support/process.h"

enum { SHORT_WAIT_MS = 60 };

struct server {
    int fd;
    struct vkf_address address;
};

static volatile sig_atomic_t interruptions;

static struct server bind_server(enum vkf_scheme scheme)
{
    struct server server = {
        .fd = socket(scheme == VKF_SCHEME_UNIX ? AF_UNIX : AF_INET, SOCK_STREAM, 0),
        .address = {.scheme = scheme, .host = "127.0.0.1"},
    };

    if (scheme == VKF_SCHEME_UNIX) {
        char *path = vkf_rig_scratch_path("socket");
        snprintf(server.address.path, sizeof server.address.path, "%s", path);
        free(path);
        struct sockaddr_un name = vkf_unix_socket_address(&server.address);
        assert_int_equal(bind(server.fd, (struct sockaddr *)&name, sizeof name), 0);
    } else {
        struct sockaddr_in name = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
        assert_int_equal(bind(server.fd, (struct sockaddr *)&name, sizeof name), 0);
        assert_int_equal(getsockname(server.fd, (struct sockaddr *)&name, &(socklen_t){sizeof name}), 0);
        server.address.port = ntohs(name.sin_port);
    }
    return server;
}

/* Its backlog holds one connection. */
static struct server start_server(enum vkf_scheme scheme)
{
    struct server server = bind_server(scheme);

    assert_int_equal(listen(server.fd, 0), 0);
    return server;
}

static int connect_to(const struct vkf_address *address)
{
    char cause[VKF_CAUSE_SIZE];
    int fd = vkf_connect(address, VKF_RIG_PATIENCE_MS, cause, sizeof cause);

    if (fd < 0)
        vkf_fail("cannot connect: %s", cause);
    return fd;
}

static void assert_fails(const struct vkf_address *address, int timeout_ms, const char *expected_cause)
{
    char cause[VKF_CAUSE_SIZE];

    assert_int_equal(vkf_connect(address, timeout_ms, cause, sizeof cause), -1);
    assert_string_equal(cause, expected_cause);
}

static int option(int fd, int level, int name)
{
    int value = -1;

    assert_int_equal(getsockopt(fd, level, name, &value, &(socklen_t){sizeof value}), 0);
    return value;
}

static void a_connection_blocks_without_limit_and_closes_on_exec(VKF_UNUSED void **state)
{
    for (enum vkf_scheme scheme = VKF_SCHEME_UNIX; scheme <= VKF_SCHEME_TCP; scheme++) {
        struct server server = start_server(scheme);
        int fd = connect_to(&server.address);
        struct timeval limit = {.tv_sec = 1};

        assert_false(fcntl(fd, F_GETFL) & O_NONBLOCK);
        assert_true(fcntl(fd, F_GETFD) & FD_CLOEXEC);
        getsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, &(socklen_t){sizeof limit});
        assert_false(timerisset(&limit));
        close(fd);
        close(server.fd);
    }
}

static void tcp_sends_at_once_and_sets_no_limit_on_a_slow_peer(VKF_UNUSED void **state)
{
    struct server server = start_server(VKF_SCHEME_TCP);
    int fd = connect_to(&server.address);

    assert_true(option(fd, IPPROTO_TCP, TCP_NODELAY));
    assert_int_equal(option(fd, IPPROTO_TCP, TCP_USER_TIMEOUT), 0);
    close(fd);
    close(server.fd);
}

static void a_host_name_is_resolved(VKF_UNUSED void **state)
{
    struct server server = start_server(VKF_SCHEME_TCP);
    struct vkf_address named = {.scheme = VKF_SCHEME_TCP, .host = "localhost", .port = server.address.port};
    int fd = connect_to(&named);
    int accepted = accept(server.fd, NULL, NULL);

    assert_true(accepted >= 0);
    close(accepted);
    close(fd);
    close(server.fd);
}

static void a_failure_gives_its_cause_and_leaks_no_descriptor(VKF_UNUSED void **state)
{
    struct server tcp = bind_server(VKF_SCHEME_TCP);
    struct server local = bind_server(VKF_SCHEME_UNIX);
    int next_fd = dup(tcp.fd);

    close(next_fd);
    assert_fails(&tcp.address, VKF_RIG_PATIENCE_MS, "connection refused");
    assert_fails(&local.address, VKF_RIG_PATIENCE_MS, "connection refused");
    unlink(local.address.path);
    assert_fails(&local.address, VKF_RIG_PATIENCE_MS, "no such file or directory");
    tcp.address.port = 0;
    assert_fails(&tcp.address, VKF_RIG_PATIENCE_MS, "port 0 is for listening only");
    assert_int_equal(fcntl(next_fd, F_GETFD), -1);
    close(tcp.fd);
    close(local.fd);
}

static void count_interruption(VKF_UNUSED int signal_number)
{
    interruptions++;
}

static void a_full_backlog_times_out_with_or_without_interruptions(VKF_UNUSED void **state)
{
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = count_interruption}, NULL);
    for (enum vkf_scheme scheme = VKF_SCHEME_UNIX; scheme <= VKF_SCHEME_TCP; scheme++) {
        struct server server = start_server(scheme);
        int first = connect_to(&server.address);

        assert_fails(&server.address, 0, "connection timed out");
        assert_fails(&server.address, SHORT_WAIT_MS, "connection timed out");
        interruptions = 0;
        ualarm(1000, 1000);
        uint64_t start = vkf_rig_now_ms();
        assert_fails(&server.address, SHORT_WAIT_MS, "connection timed out");
        ualarm(0, 0);
        assert_true(interruptions > 0);
        assert_true(vkf_rig_now_ms() - start >= SHORT_WAIT_MS / 2);
        close(first);
        close(server.fd);
    }
}

static void a_socket_never_takes_the_place_of_a_standard_stream(VKF_UNUSED void **state)
{
    struct server server = start_server(VKF_SCHEME_UNIX);
    int saved = dup(STDIN_FILENO);

    close(STDIN_FILENO);
    int fd = connect_to(&server.address);
    dup2(saved, STDIN_FILENO);
    assert_true(fd > STDERR_FILENO);
    assert_true(fcntl(fd, F_GETFD) & FD_CLOEXEC);
    close(fd);
    close(saved);
    close(server.fd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_connection_blocks_without_limit_and_closes_on_exec),
        cmocka_unit_test(tcp_sends_at_once_and_sets_no_limit_on_a_slow_peer),
        cmocka_unit_test(a_host_name_is_resolved),
        cmocka_unit_test(a_failure_gives_its_cause_and_leaks_no_descriptor),
        cmocka_unit_test(a_full_backlog_times_out_with_or_without_interruptions),
        cmocka_unit_test(a_socket_never_takes_the_place_of_a_standard_stream),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
