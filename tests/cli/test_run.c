#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/cli/prefix.h"

#define COMMAND(...) (&(struct vkf_rig_command){.argv = __VA_ARGS__})

static void assert_gives(const struct vkf_rig_command *command, int status, const char *output)
{
    struct vkf_rig_outcome outcome = vkf_rig_run(command);

    assert_string_equal(outcome.err, "");
    assert_string_equal(outcome.out, output);
    assert_int_equal(outcome.status, status);
    vkf_rig_outcome_finish(&outcome);
}

static void help_and_version_go_to_standard_output(void **state)
{
    const struct vkf_prefix *prefix = *state;
    struct vkf_rig_outcome general = vkf_rig_run_successfully(COMMAND(VKF_STRINGS(prefix->command, "--help")));
    struct vkf_rig_outcome run = vkf_rig_run_successfully(COMMAND(VKF_RUN(prefix, "--help")));

    vkf_assert_contains(general.out, "  run ");
    vkf_assert_contains(run.out, "--server ADDRESS");
    assert_gives(COMMAND(VKF_STRINGS(prefix->command, "--version")), 0, "vkferry " VKF_VERSION "\n");
    vkf_rig_outcome_finish(&general);
    vkf_rig_outcome_finish(&run);
}

static void a_bad_command_line_is_refused_with_its_cause(void **state)
{
    const struct vkf_prefix *prefix = *state;

    vkf_probe_assert_fails(COMMAND(VKF_STRINGS(prefix->command)), 2, "Usage:");
    vkf_probe_assert_fails(COMMAND(VKF_STRINGS(prefix->command, "walk")), 2, "unknown command \"walk\"");
    vkf_probe_assert_fails(COMMAND(VKF_RUN(prefix, "--")), 2, "no program");
    vkf_probe_assert_fails(COMMAND(VKF_RUN(prefix, "--server")), 2, "--server needs a value");
    vkf_probe_assert_fails(COMMAND(VKF_RUN(prefix, "-x", "echo")), 2, "unknown option \"-x\"");
    vkf_probe_assert_fails(COMMAND(VKF_RUN(prefix, "--server", "localhost", "echo")), 2, "port is missing");
}

static void arguments_reach_the_program_untouched(void **state)
{
    const struct vkf_prefix *prefix = *state;

    assert_gives(COMMAND(VKF_RUN(prefix, "--", "printf", "[%s]", "a b", "$HOME;*", "")), 0, "[a b][$HOME;*][]");
    assert_gives(COMMAND(VKF_RUN(prefix, "printf", "[%s]", "--server", "--")), 0, "[--server][--]");
}

static void the_status_is_the_programs(void **state)
{
    const struct vkf_prefix *prefix = *state;

    assert_gives(COMMAND(VKF_RUN(prefix, "sh", "-c", "exit 42")), 42, "");
    assert_gives(COMMAND(VKF_RUN(prefix, "sh", "-c", "kill -KILL $$")), 128 + SIGKILL, "");
    assert_gives(COMMAND(VKF_STRINGS("env", "--ignore-signal=CHLD", prefix->command, "run", "false")), 1, "");
}

static void a_program_that_cannot_run_gives_a_shells_status(void **state)
{
    const struct vkf_prefix *prefix = *state;

    vkf_probe_assert_fails(COMMAND(VKF_RUN(prefix, "no such program")), 127, "no such program: command not found");
    vkf_probe_assert_fails(COMMAND(VKF_RUN(prefix, "./no such program")), 127, "No such file");
    vkf_probe_assert_fails(COMMAND(VKF_RUN(prefix, prefix->manifest)), 126, "Exec format error");
    chmod(prefix->manifest, S_IRUSR);
    vkf_probe_assert_fails(COMMAND(VKF_RUN(prefix, prefix->manifest)), 126, "Permission denied");
}

static void the_program_sees_vkferrys_manifest_alone(void **state)
{
    const struct vkf_prefix *prefix = *state;
    char *manifest = realpath(prefix->manifest, NULL);
    char *expected = vkf_rig_format("%s\n%s\n", manifest, manifest);
    const struct vkf_rig_command command = {
        .argv = VKF_RUN(prefix, "printenv", "VK_DRIVER_FILES", "VK_ICD_FILENAMES", "VK_ADD_DRIVER_FILES",
                        "VK_LOADER_DRIVERS_SELECT", "VK_LOADER_DRIVERS_DISABLE"),
        .environment = VKF_STRINGS("VK_DRIVER_FILES=a", "VK_ICD_FILENAMES=b", "VK_ADD_DRIVER_FILES=c",
                                   "VK_LOADER_DRIVERS_SELECT=d", "VK_LOADER_DRIVERS_DISABLE=e"),
    };

    assert_gives(&command, 1, expected);
    free(expected);
    free(manifest);
}

static void a_named_server_needs_no_daemon_and_the_flag_wins(void **state)
{
    const struct vkf_prefix *prefix = *state;
    struct vkf_rig_command command = {
        .argv = VKF_RUN(prefix, "printenv", "VKFERRY_SERVER"),
        .environment = VKF_STRINGS("VKFERRY_SERVER= 127.0.0.1:1"),
        .folder = "/usr",
    };

    unlink(prefix->daemon);
    assert_gives(&command, 0, "tcp://127.0.0.1:1\n");
    command.argv = VKF_RUN(prefix, "--server", "unix:relative", "printenv", "VKFERRY_SERVER");
    assert_gives(&command, 0, "unix:/usr/relative\n");
}

static void a_missing_manifest_is_named(void **state)
{
    const struct vkf_prefix *prefix = *state;

    unlink(prefix->manifest);
    vkf_probe_assert_fails(COMMAND(VKF_RUN(prefix, "echo")), 125, VKF_MANIFEST_NAME ": No such file");
}

static void signals_are_passed_on_to_the_program(void **state)
{
    static const int signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1};
    static const char script[] = "trap 'kill -KILL $!; exit 7' HUP INT QUIT TERM USR1; sleep 60 & echo ready >&2; wait";
    const struct vkf_prefix *prefix = *state;

    for (size_t i = 0; i < VKF_COUNT(signals); i++) {
        struct vkf_rig_process run;

        /* A shell cannot trap what its parent ignored. */
        signal(signals[i], SIG_DFL);
        vkf_rig_process_start(&run, COMMAND(VKF_RUN(prefix, "sh", "-c", script)));
        vkf_probe_await_log(&run, "ready");
        kill(run.pid, signals[i]);
        assert_int_equal(vkf_rig_process_wait(&run), 7);
        vkf_rig_process_finish(&run);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        vkf_prefix_test(help_and_version_go_to_standard_output),
        vkf_prefix_test(a_bad_command_line_is_refused_with_its_cause),
        vkf_prefix_test(arguments_reach_the_program_untouched),
        vkf_prefix_test(the_status_is_the_programs),
        vkf_prefix_test(a_program_that_cannot_run_gives_a_shells_status),
        vkf_prefix_test(the_program_sees_vkferrys_manifest_alone),
        vkf_prefix_test(a_named_server_needs_no_daemon_and_the_flag_wins),
        vkf_prefix_test(a_missing_manifest_is_named),
        vkf_prefix_test(signals_are_passed_on_to_the_program),
    };

    /* The tests expect silence at the default level. */
    unsetenv("VKFERRY_LOG");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
