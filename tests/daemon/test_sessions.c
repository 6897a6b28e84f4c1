#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/daemon/probes.h"

enum { MAX_DESCRIPTOR = 256 };

/* Only root can look into a confined worker. */
static const char *const inspectable[] = {"--unconfined", NULL};

/* The inode is 0 where the descriptor is not open. */
static struct stat descriptor(pid_t pid, int fd)
{
    char path[64];
    struct stat status;

    snprintf(path, sizeof path, "/proc/%d/fd/%d", pid, fd);
    return stat(path, &status) ? (struct stat){0} : status;
}

static bool holds(pid_t pid, struct stat file)
{
    for (int fd = 0; fd < MAX_DESCRIPTOR; fd++) {
        struct stat held = descriptor(pid, fd);
        if (held.st_ino == file.st_ino && held.st_dev == file.st_dev)
            return true;
    }
    return false;
}

static struct rlimit leave_spare_descriptors(pid_t pid, int spare)
{
    struct rlimit before;
    int first_free = 0;

    while (descriptor(pid, first_free).st_ino)
        first_free++;
    assert_int_equal(prlimit(pid, RLIMIT_NOFILE, NULL, &before), 0);
    assert_int_equal(prlimit(pid, RLIMIT_NOFILE, &(struct rlimit){first_free + spare, before.rlim_max}, NULL), 0);
    return before;
}

static void each_client_has_a_worker_until_it_leaves(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(NULL);
    struct vkf_probe_session first = vkf_probe_open_session(server);
    struct vkf_probe_session second = vkf_probe_open_session(server);

    close(first.socket);
    vkf_rig_server_await_workers(server, 1);
    assert_true(vkf_probe_is_alive(second.worker));
    close(second.socket);
    vkf_rig_server_await_workers(server, 0);
    vkf_rig_server_stop(server);
}

static void only_the_worker_holds_the_client_and_it_inherits_nothing_else(VKF_UNUSED void **state)
{
    char *path = vkf_rig_scratch_path("inherited");
    int file = open(path, O_CREAT | O_WRONLY, S_IRUSR);
    int inherited = fcntl(file, F_DUPFD, MAX_DESCRIPTOR / 2);
    struct vkf_rig_server *server = vkf_rig_server_start(&(struct vkf_rig_server_options){.arguments = inspectable});
    struct vkf_probe_session session = vkf_probe_open_session(server);
    pid_t daemon = server->process.pid;
    struct stat client = descriptor(session.worker, 3);

    assert_true(S_ISSOCK(client.st_mode));
    vkf_await(!holds(daemon, client));
    assert_true(holds(daemon, descriptor(getpid(), inherited)));
    assert_false(holds(session.worker, descriptor(getpid(), inherited)));
    for (int fd = 3; fd < MAX_DESCRIPTOR; fd++) {
        if (S_ISSOCK(descriptor(daemon, fd).st_mode))
            assert_false(holds(session.worker, descriptor(daemon, fd)));
    }
    close(session.socket);
    vkf_rig_server_stop(server);
    close(inherited);
    close(file);
    free(path);
}

static void a_worker_gets_the_environment_without_the_client_settings(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(&(struct vkf_rig_server_options){
        .arguments = inspectable, .environment = VKF_STRINGS("VKFERRY_SERVER=unix:", "VKFERRY_STATS=-", "KEPT=yes")});
    struct vkf_probe_session session = vkf_probe_open_session(server);
    char *environment = vkf_probe_process_file(session.worker, "environ");

    vkf_assert_contains(environment, "\nKEPT=yes\n");
    assert_null(strstr(environment, "\nVKFERRY_SERVER="));
    assert_null(strstr(environment, "\nVKFERRY_STATS="));
    free(environment);
    close(session.socket);
    vkf_rig_server_stop(server);
}

static void a_crash_is_logged_and_harms_no_other_session(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(NULL);
    struct vkf_probe_session bystander = vkf_probe_open_session(server);
    struct vkf_probe_session victim = vkf_probe_open_session(server);

    prlimit(victim.worker, RLIMIT_CORE, &(struct rlimit){0}, NULL);
    kill(victim.worker, SIGABRT);
    vkf_probe_await_log(&server->process, "vkferryd: session 2: the worker died of SIGABRT");
    vkf_probe_await_hangup(victim.socket);
    assert_true(vkf_probe_is_alive(bystander.worker));
    close(vkf_probe_open_session(server).socket);
    close(bystander.socket);
    vkf_rig_server_stop(server);
}

static void clients_beyond_the_cap_are_turned_away_until_one_leaves(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server =
        vkf_rig_server_start(&(struct vkf_rig_server_options){.arguments = VKF_STRINGS("--max-sessions", "1")});
    struct vkf_probe_session first = vkf_probe_open_session(server);

    vkf_probe_await_hangup(vkf_probe_call(server->address));
    vkf_probe_await_log(&server->process, "turning clients away: --max-sessions is 1");
    assert_true(vkf_probe_is_alive(first.worker));
    close(first.socket);
    vkf_rig_server_await_workers(server, 0);
    close(vkf_probe_open_session(server).socket);
    vkf_rig_server_stop(server);
}

static void a_client_waits_while_descriptors_are_exhausted(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_rig_server_start(NULL);
    struct rlimit usual = leave_spare_descriptors(server->process.pid, 0);
    int client = vkf_probe_call(server->address);

    vkf_probe_await_log(&server->process, "cannot accept a connection: Too many open files");
    prlimit(server->process.pid, RLIMIT_NOFILE, &usual, NULL);
    vkf_rig_server_await_workers(server, 1);
    close(client);
    vkf_rig_server_stop(server);
}

static void a_worker_that_cannot_start_costs_one_connection(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server =
        vkf_rig_server_start(&(struct vkf_rig_server_options){.arguments = VKF_STRINGS("--max-sessions", "1")});
    struct rlimit usual = leave_spare_descriptors(server->process.pid, 1);

    vkf_probe_await_hangup(vkf_probe_call(server->address));
    vkf_probe_await_log(&server->process, "session 1: cannot start a worker: too many open files");
    prlimit(server->process.pid, RLIMIT_NOFILE, &usual, NULL);
    close(vkf_probe_open_session(server).socket);
    vkf_rig_server_stop(server);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_client_has_a_worker_until_it_leaves),
        cmocka_unit_test(only_the_worker_holds_the_client_and_it_inherits_nothing_else),
        cmocka_unit_test(a_worker_gets_the_environment_without_the_client_settings),
        cmocka_unit_test(a_crash_is_logged_and_harms_no_other_session),
        cmocka_unit_test(clients_beyond_the_cap_are_turned_away_until_one_leaves),
        cmocka_unit_test(a_client_waits_while_descriptors_are_exhausted),
        cmocka_unit_test(a_worker_that_cannot_start_costs_one_connection),
    };

    /* The tests read what is logged at the default level. */
    unsetenv("VKFERRY_LOG");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
