#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/daemon/probes.h"

static struct vkf_rig_server *start_with_grace(const char *seconds)
{
    return vkf_rig_server_start(
        &(struct vkf_rig_server_options){.unix_socket = true, .arguments = VKF_STRINGS("--grace", seconds)});
}

static bool has_socket_file(const struct vkf_rig_server *server)
{
    return vkf_probe_exists(server->address + strlen("unix:"));
}

/* Its worker cannot end by itself, as it would once the hello is overdue. */
static struct vkf_probe_session open_stuck_session(const struct vkf_rig_server *server)
{
    struct vkf_probe_session session = vkf_probe_open_session(server);

    kill(session.worker, SIGSTOP);
    return session;
}

static void assert_exits_cleanly(struct vkf_rig_server *server)
{
    assert_int_equal(vkf_rig_process_wait(&server->process), 0);
    assert_false(has_socket_file(server));
    vkf_rig_server_stop(server);
}

static void an_idle_daemon_exits_on_any_stop_signal(VKF_UNUSED void **state)
{
    static const int signals[] = {SIGTERM, SIGINT, SIGHUP};

    signal(SIGHUP, SIG_DFL);
    for (size_t i = 0; i < VKF_COUNT(signals); i++) {
        struct vkf_rig_server *server = start_with_grace("3600");

        kill(server->process.pid, signals[i]);
        assert_exits_cleanly(server);
    }
}

static void ctrl_c_stops_listening_and_lets_sessions_finish(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = start_with_grace("3600");
    struct vkf_probe_session session = vkf_probe_open_session(server);

    kill(-server->process.pid, SIGINT);
    vkf_probe_await_log(&server->process, "waiting up to 3600 s for 1 open session");
    assert_false(has_socket_file(server));
    assert_int_not_equal(getpgid(session.worker), server->process.pid);
    assert_true(vkf_probe_is_alive(session.worker));
    assert_true(vkf_rig_process_is_running(&server->process));
    close(session.socket);
    assert_exits_cleanly(server);
}

static void a_second_signal_ends_the_sessions(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = start_with_grace("3600");
    struct vkf_probe_session session = open_stuck_session(server);

    kill(server->process.pid, SIGTERM);
    vkf_probe_await_log(&server->process, "stopping");
    kill(server->process.pid, SIGTERM);
    assert_exits_cleanly(server);
    assert_false(vkf_probe_is_alive(session.worker));
    vkf_probe_await_hangup(session.socket);
}

static void sessions_end_when_the_grace_period_is_over(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = start_with_grace("0");
    struct vkf_probe_session session = open_stuck_session(server);

    kill(server->process.pid, SIGTERM);
    assert_exits_cleanly(server);
    assert_false(vkf_probe_is_alive(session.worker));
    vkf_probe_await_hangup(session.socket);
}

static void workers_die_with_a_killed_daemon(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = start_with_grace("3600");
    struct vkf_probe_session session = open_stuck_session(server);

    kill(server->process.pid, SIGKILL);
    vkf_await(!vkf_probe_is_alive(session.worker));
    vkf_probe_await_hangup(session.socket);
    vkf_rig_server_stop(server);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_idle_daemon_exits_on_any_stop_signal),
        cmocka_unit_test(ctrl_c_stops_listening_and_lets_sessions_finish),
        cmocka_unit_test(a_second_signal_ends_the_sessions),
        cmocka_unit_test(sessions_end_when_the_grace_period_is_over),
        cmocka_unit_test(workers_die_with_a_killed_daemon),
    };

    /* The tests read what is logged at the default level. */
    unsetenv("VKFERRY_LOG");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
