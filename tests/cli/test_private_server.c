#include <errno.h>
#include <libgen.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/cli/prefix.h"

/* A run whose program waits for a signal, while the test stands in as its client. */
struct run {
    struct vkf_rig_process process;
    char *address;
    const char *folder;
    int client;
    pid_t daemon;
};

static struct run start_run(const struct vkf_prefix *prefix, const char *const *environment)
{
    struct run run;
    struct ucred peer;

    vkf_rig_process_start(
        &run.process, &(struct vkf_rig_command){
                          .argv = VKF_RUN(prefix, "sh", "-c", "echo \"server $VKFERRY_SERVER\" >&2; exec sleep 600"),
                          .environment = environment,
                      });
    run.address = vkf_rig_process_await_line(&run.process, "server ");
    run.client = vkf_probe_call(run.address);
    run.folder = dirname(run.address + strlen("unix:"));
    assert_int_equal(getsockopt(run.client, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}), 0);
    run.daemon = peer.pid;
    return run;
}

/* This process adopts orphans, so no children means no descendants. */
static bool has_no_children(void)
{
    return waitpid(-1, NULL, WNOHANG) < 0 && errno == ECHILD;
}

static void end_run_and_expect_nothing_left(struct run *run)
{
    close(run->client);
    kill(run->process.pid, SIGTERM);
    assert_int_equal(vkf_rig_process_wait(&run->process), 128 + SIGTERM);
    assert_false(vkf_probe_is_alive(run->daemon));
    assert_false(vkf_probe_exists(run->folder));
    vkf_rig_process_finish(&run->process);
    vkf_await(has_no_children());
    free(run->address);
}

static void the_server_is_private_and_ends_with_the_run(void **state)
{
    struct run run = start_run(*state, VKF_STRINGS("VKFERRY_SERVER="));
    struct stat status;

    assert_int_equal(stat(run.folder, &status), 0);
    assert_int_equal(status.st_mode & ACCESSPERMS, S_IRWXU);
    assert_int_not_equal(getpgid(run.daemon), run.process.pid);
    end_run_and_expect_nothing_left(&run);
}

static void nothing_is_left_when_the_command_or_its_group_is_killed(void **state)
{
    for (int whole_group = 0; whole_group <= 1; whole_group++) {
        struct run run = start_run(*state, NULL);

        close(run.client);
        kill(whole_group ? -run.process.pid : run.process.pid, SIGKILL);
        vkf_await(has_no_children());
        assert_false(vkf_probe_exists(run.folder));
        close(run.process.out);
        close(run.process.err);
        free(run.address);
    }
}

static void nothing_is_left_when_the_daemon_is_killed(void **state)
{
    struct run run = start_run(*state, NULL);

    kill(run.daemon, SIGKILL);
    end_run_and_expect_nothing_left(&run);
}

static void nothing_is_left_when_the_keeper_is_killed(void **state)
{
    struct run run = start_run(*state, NULL);

    close(run.client);
    run.client = -1;
    /* The keeper leads the daemon's process group. */
    pid_t keeper = getpgid(run.daemon);
    assert_true(keeper > 1);
    kill(keeper, SIGKILL);
    vkf_await(!vkf_probe_is_alive(run.daemon));
    end_run_and_expect_nothing_left(&run);
}

static void the_daemon_gets_the_users_drivers_without_vkferrys(void **state)
{
    struct run run = start_run(*state, VKF_STRINGS("VK_DRIVER_FILES=/a.json:/x/vkferry_icd.i686.json:/b.json",
                                                   "VK_ICD_FILENAMES=/y/vkferry_icd.aarch64.json",
                                                   "VK_ADD_DRIVER_FILES=/c.json", "VK_LOADER_DRIVERS_SELECT=a*"));
    char *environment = vkf_probe_process_file(run.daemon, "environ");

    vkf_assert_contains(environment, "\nVK_DRIVER_FILES=/a.json:/b.json\n");
    vkf_assert_contains(environment, "\nVK_ADD_DRIVER_FILES=/c.json\n");
    vkf_assert_contains(environment, "\nVK_LOADER_DRIVERS_SELECT=a*\n");
    assert_null(strstr(environment, "\nVK_ICD_FILENAMES="));
    free(environment);
    end_run_and_expect_nothing_left(&run);
}

static void the_daemons_messages_reach_the_user(void **state)
{
    struct run run = start_run(*state, VKF_STRINGS("VKFERRY_LOG=info"));

    vkf_probe_await_log(&run.process, "vkferryd: session 1: started");
    end_run_and_expect_nothing_left(&run);
}

static void a_runtime_folder_too_deep_for_a_socket_is_passed_over(void **state)
{
    const struct vkf_prefix *prefix = *state;
    char *deep = vkf_rig_format("XDG_RUNTIME_DIR=%s/%0100d", prefix->root, 0);
    char *temporary = vkf_rig_format("TMPDIR=%s", prefix->root);

    assert_int_equal(mkdir(strchr(deep, '=') + 1, S_IRWXU), 0);
    struct run run = start_run(prefix, VKF_STRINGS(deep, temporary));
    vkf_assert_contains(run.folder, "a prefix/vkferry-run-");
    end_run_and_expect_nothing_left(&run);
    free(temporary);
    free(deep);
}

static void the_daemon_may_be_on_path_instead(void **state)
{
    const struct vkf_prefix *prefix = *state;
    char *moved = vkf_rig_format("%s/vkferryd", prefix->root);
    char *path = vkf_rig_format("PATH=%s:%s", prefix->root, getenv("PATH"));

    assert_int_equal(rename(prefix->daemon, moved), 0);
    struct run run = start_run(prefix, VKF_STRINGS(path));
    end_run_and_expect_nothing_left(&run);
    free(path);
    free(moved);
}

static void the_program_does_not_run_without_a_working_daemon(void **state)
{
    const struct vkf_prefix *prefix = *state;
    char *empty = vkf_rig_scratch_path("runtime");
    char *runtime = vkf_rig_format("XDG_RUNTIME_DIR=%s", empty);
    const struct vkf_rig_command command = {
        .argv = VKF_RUN(prefix, "/bin/echo"),
        .environment = VKF_STRINGS(runtime, "PATH=/nonexistent"),
    };

    mkdir(empty, S_IRWXU);
    assert_int_equal(truncate(prefix->daemon, 0), 0);
    vkf_probe_assert_fails(&command, 125, "vkferryd: Exec format error");
    unlink(prefix->daemon);
    vkf_probe_assert_fails(&command, 125, "cannot find vkferryd");
    assert_int_equal(rmdir(empty), 0);
    assert_true(has_no_children());
    free(runtime);
    free(empty);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        vkf_prefix_test(the_server_is_private_and_ends_with_the_run),
        vkf_prefix_test(nothing_is_left_when_the_command_or_its_group_is_killed),
        vkf_prefix_test(nothing_is_left_when_the_daemon_is_killed),
        vkf_prefix_test(nothing_is_left_when_the_keeper_is_killed),
        vkf_prefix_test(the_daemon_gets_the_users_drivers_without_vkferrys),
        vkf_prefix_test(the_daemons_messages_reach_the_user),
        vkf_prefix_test(a_runtime_folder_too_deep_for_a_socket_is_passed_over),
        vkf_prefix_test(the_daemon_may_be_on_path_instead),
        vkf_prefix_test(the_program_does_not_run_without_a_working_daemon),
    };

    prctl(PR_SET_CHILD_SUBREAPER, 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
