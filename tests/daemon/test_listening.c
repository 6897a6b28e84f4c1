#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/daemon/probes.h"

#define DAEMON(...) (&(struct vkf_rig_command){.argv = VKF_STRINGS(VKF_RIG_DAEMON, __VA_ARGS__)})
#define LISTENING "vkferryd: listening on "

static const struct vkf_rig_server_options on_unix_socket = {.unix_socket = true};

static const char *socket_path(const char *address)
{
    return address + strlen("unix:");
}

static void assert_listens(struct vkf_rig_process *daemon, const struct vkf_rig_command *command, const char *expected)
{
    vkf_rig_process_start(daemon, command);
    char *address = vkf_rig_process_await_line(daemon, LISTENING);
    assert_string_equal(address, expected);
    close(vkf_probe_connect(address));
    free(address);
}

static void help_and_version_go_to_standard_output(VKF_UNUSED void **state)
{
    struct vkf_rig_outcome help = vkf_rig_run_successfully(DAEMON("--help"));
    struct vkf_rig_outcome version = vkf_rig_run_successfully(DAEMON("--version"));

    vkf_assert_contains(help.out, "--listen ADDRESS");
    assert_string_equal(version.out, "vkferryd " VKF_VERSION "\n");
    vkf_rig_outcome_finish(&help);
    vkf_rig_outcome_finish(&version);
}

static void a_bad_command_line_is_refused_with_its_cause(VKF_UNUSED void **state)
{
    vkf_probe_assert_fails(DAEMON("--colour"), 2, "unknown option \"--colour\"");
    vkf_probe_assert_fails(DAEMON("--listen"), 2, "--listen needs a value");
    vkf_probe_assert_fails(DAEMON("127.0.0.1:0"), 2, "an address goes after --listen");
    vkf_probe_assert_fails(DAEMON("--listen", "127.0.0.1:70000"), 2, "0 to 65535");
    vkf_probe_assert_fails(DAEMON("--grace", "-1"), 2, "--grace takes a number from 0");
    vkf_probe_assert_fails(DAEMON("--max-sessions=0"), 2, "--max-sessions takes a number from 1");
    vkf_probe_assert_fails(DAEMON("--resume-grace=0"), 2, "--resume-grace takes a number from 1");
    vkf_probe_assert_fails(DAEMON("--listen", "tls://127.0.0.1:0"), 2, "tls:// needs --token-file");
    vkf_probe_assert_fails(DAEMON("--ready-fd", "999"), 2, "descriptor 999 is not open");
}

static void every_address_is_announced_and_served(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(
        &(struct vkf_rig_server_options){.unix_socket = true, .arguments = VKF_STRINGS("--listen", " 127.0.0.1:0")});
    char *port = vkf_rig_process_await_line(&server->process, LISTENING "tcp://127.0.0.1:");
    char *address = vkf_rig_format("127.0.0.1:%s", port);
    int clients[] = {vkf_probe_call(server->address), vkf_probe_call(address)};

    vkf_rig_server_await_workers(server, 2);
    close(clients[0]);
    close(clients[1]);
    vkf_rig_server_stop(server);
    free(address);
    free(port);
}

/* The port is taken on loopback, so nothing can open to the network, whatever the daemon decides. */
static void tcp_beyond_loopback_needs_insecure(VKF_UNUSED void **state)
{
    struct vkf_rig_server *holder = vkf_rig_server_start(NULL);
    char *everywhere = vkf_rig_format("0.0.0.0%s", strrchr(holder->address, ':'));

    vkf_probe_assert_fails(DAEMON("--listen", everywhere), 1, "add --insecure");
    vkf_probe_assert_fails(DAEMON("--listen", everywhere, "--insecure"), 1, "already in use");
    vkf_rig_server_stop(holder);
    free(everywhere);
}

static void one_failed_address_undoes_the_others(VKF_UNUSED void **state)
{
    struct vkf_rig_server *holder = vkf_rig_server_start(NULL);
    char *path = vkf_rig_scratch_path("socket");
    char *address = vkf_rig_format("unix:%s", path);

    vkf_probe_assert_fails(DAEMON("--listen", address, "--listen", holder->address), 1, "already in use");
    assert_false(vkf_probe_exists(path));
    vkf_rig_server_stop(holder);
    free(address);
    free(path);
}

static void a_stale_socket_is_replaced(VKF_UNUSED void **state)
{
    struct vkf_rig_server *killed = vkf_rig_server_start(&on_unix_socket);
    struct vkf_rig_process daemon;

    kill(killed->process.pid, SIGKILL);
    vkf_rig_process_wait(&killed->process);
    assert_true(vkf_probe_exists(socket_path(killed->address)));
    assert_listens(&daemon, DAEMON("--listen", killed->address), killed->address);
    vkf_rig_process_finish(&daemon);
    vkf_rig_server_stop(killed);
}

static void a_live_socket_is_left_to_its_server(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(&on_unix_socket);

    vkf_probe_assert_fails(DAEMON("--listen", server->address), 1, "another server is listening there");
    close(vkf_probe_connect(server->address));
    vkf_rig_server_stop(server);
}

static void a_file_that_is_no_socket_is_left_alone(VKF_UNUSED void **state)
{
    char *path = vkf_rig_scratch_path("notes");
    char *address = vkf_rig_format("unix:%s", path);

    assert_int_equal(mknod(path, S_IFREG | S_IRUSR, 0), 0);
    vkf_probe_assert_fails(DAEMON("--listen", address), 1, "is not a socket");
    assert_int_equal(unlink(path), 0);
    assert_int_equal(symlink("nowhere", path), 0);
    vkf_probe_assert_fails(DAEMON("--listen", address), 1, "is not a socket");
    assert_true(vkf_probe_exists(path));
    free(address);
    free(path);
}

static void a_successors_socket_survives_the_exit(VKF_UNUSED void **state)
{
    struct vkf_rig_server *old = vkf_rig_server_start(&on_unix_socket);
    struct vkf_rig_process successor;

    unlink(socket_path(old->address));
    assert_listens(&successor, DAEMON("--listen", old->address), old->address);
    kill(old->process.pid, SIGTERM);
    assert_int_equal(vkf_rig_process_wait(&old->process), 0);
    close(vkf_probe_connect(old->address));
    vkf_rig_process_finish(&successor);
    vkf_rig_server_stop(old);
}

static void the_default_socket_is_in_the_runtime_folder(VKF_UNUSED void **state)
{
    char *expected = vkf_rig_format("unix:%s/vkferry.sock", getenv("XDG_RUNTIME_DIR"));
    struct vkf_rig_process daemon;

    assert_listens(&daemon, &(struct vkf_rig_command){.argv = VKF_STRINGS(VKF_RIG_DAEMON)}, expected);
    vkf_rig_process_finish(&daemon);
    free(expected);
}

static void without_a_runtime_folder_only_a_private_one_will_do(VKF_UNUSED void **state)
{
    char *variable = vkf_rig_format("TMPDIR=%s", getenv("XDG_RUNTIME_DIR"));
    char *folder = vkf_rig_format("%s/vkferry-%u", getenv("XDG_RUNTIME_DIR"), geteuid());
    char *expected = vkf_rig_format("unix:%s/vkferry.sock", folder);
    const struct vkf_rig_command command = {
        .argv = VKF_STRINGS(VKF_RIG_DAEMON),
        .environment = VKF_STRINGS("XDG_RUNTIME_DIR", variable),
    };
    struct vkf_rig_process daemon;
    struct stat status;

    assert_listens(&daemon, &command, expected);
    vkf_rig_process_finish(&daemon);
    assert_int_equal(stat(folder, &status), 0);
    assert_int_equal(status.st_mode & ACCESSPERMS, S_IRWXU);

    chmod(folder, ACCESSPERMS);
    vkf_probe_assert_fails(&command, 1, "is not a private folder");
    free(expected);
    free(folder);
    free(variable);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(help_and_version_go_to_standard_output),
        cmocka_unit_test(a_bad_command_line_is_refused_with_its_cause),
        cmocka_unit_test(every_address_is_announced_and_served),
        cmocka_unit_test(tcp_beyond_loopback_needs_insecure),
        cmocka_unit_test(one_failed_address_undoes_the_others),
        cmocka_unit_test(a_stale_socket_is_replaced),
        cmocka_unit_test(a_live_socket_is_left_to_its_server),
        cmocka_unit_test(a_file_that_is_no_socket_is_left_alone),
        cmocka_unit_test(a_successors_socket_survives_the_exit),
        cmocka_unit_test(the_default_socket_is_in_the_runtime_folder),
        cmocka_unit_test(without_a_runtime_folder_only_a_private_one_will_do),
    };

    /* The tests read what is logged at the default level. */
    unsetenv("VKFERRY_LOG");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
