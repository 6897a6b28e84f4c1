/* The parts of the rig that judge other tests must notice what they are there to notice. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/rig.h"

static const char *const broken_rule = "VUID-vkCmdSetLineWidth-commandBuffer-recording";

static void run_reports_status_and_both_outputs(VKF_UNUSED void **state)
{
    struct vkf_rig_outcome outcome = vkf_rig_run(&(struct vkf_rig_command){
        .argv = VKF_STRINGS("sh", "-c", "echo \"$WORD\"; echo two >&2; exit 3"),
        .environment = VKF_STRINGS("WORD=one"),
    });

    assert_int_equal(outcome.status, 3);
    assert_string_equal(outcome.out, "one\n");
    assert_string_equal(outcome.err, "two\n");
    vkf_rig_outcome_finish(&outcome);
}

static void capture_returns_standard_error(VKF_UNUSED void **state)
{
    vkf_rig_capture_begin();
    fputs("caught\n", stderr);
    char *text = vkf_rig_capture_end();
    assert_string_equal(text, "caught\n");
    free(text);
}

static void statistics_come_from_the_last_report(VKF_UNUSED void **state)
{
    struct vkf_rig_stats stats = vkf_rig_stats_parse("vkferry statistics for unix:/a\ncalls 1\n"
                                                     "vkferry statistics for unix:/b\ncalls 12\ncommands 34\n"
                                                     "round trips 7\n  vkQueueSubmit2 1\n  vkWaitForFences 6\n"
                                                     "bytes up 100 before compression, 20 after\n  commands 90 15\n"
                                                     "bytes down 50 before compression, 9 after\n  memory 10 4\n");

    assert_int_equal(stats.calls, 12);
    assert_int_equal(stats.commands, 34);
    assert_int_equal(stats.round_trips, 7);
    assert_int_equal(stats.up.before, 100);
    assert_int_equal(stats.down.after, 9);
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkWaitForFences"), 6);
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkQueueSubmit"), 0);
    assert_int_equal(vkf_rig_bytes_up_of(&stats, "commands").after, 15);
    assert_int_equal(vkf_rig_bytes_up_of(&stats, "memory").before, 0);
    assert_int_equal(vkf_rig_bytes_down_of(&stats, "memory").before, 10);
}

static void server_reports_its_address_and_ends_when_stopped(VKF_UNUSED void **state)
{
    for (int unix_socket = 0; unix_socket < 2; unix_socket++) {
        struct vkf_rig_server *server =
            vkf_rig_server_start(&(struct vkf_rig_server_options){.unix_socket = unix_socket});
        pid_t pid = server->process.pid;

        vkf_assert_contains(server->address, unix_socket ? "unix:/" : "tcp://127.0.0.1:");
        assert_int_equal(vkf_rig_server_workers(server, NULL, 0), 0);
        vkf_rig_server_stop(server);
        assert_int_equal(kill(pid, 0), -1);
    }
}

static void children_are_found_by_their_parent(VKF_UNUSED void **state)
{
    struct vkf_rig_server shell = {0};

    vkf_rig_process_start(
        &shell.process, &(struct vkf_rig_command){.argv = VKF_STRINGS("sh", "-c", "sleep 60 & echo pid $! >&2; wait")});
    char *announced = vkf_rig_process_await_line(&shell.process, "pid ");
    pid_t found = 0;
    assert_int_equal(vkf_rig_server_workers(&shell, &found, 1), 1);
    assert_int_equal(found, strtol(announced, NULL, 10));
    vkf_rig_process_finish(&shell.process);
    free(announced);
}

static void break_a_rule(struct vkf_rig_device *device)
{
    vkCmdSetLineWidth(vkf_rig_command_buffer(device, VK_COMMAND_BUFFER_LEVEL_PRIMARY), 1);
}

static void messenger_collects_the_id_of_a_broken_rule(VKF_UNUSED void **state)
{
    struct vkf_rig_device *device = vkf_rig_open_native(&(struct vkf_rig_options){.validation_layer = true});

    break_a_rule(device);
    vkf_assert_messages(&device->messages, VKF_STRINGS(broken_rule));
    vkf_rig_close(device);
}

static void complaint_of_the_layer_in_a_child_is_seen(VKF_UNUSED void **state)
{
    struct vkf_rig_outcome outcome = vkf_rig_run_successfully(&(struct vkf_rig_command){
        .argv = VKF_STRINGS("/proc/self/exe", "break-a-rule"),
        .environment = VKF_STRINGS(VKF_RIG_LAYER_VARIABLES),
    });

    assert_true(vkf_rig_layer_is_active(outcome.out));
    assert_true(vkf_rig_layer_complaints(outcome.out) > 0);
    vkf_rig_outcome_finish(&outcome);
}

/* Without a messenger, so that only the layer's own log shows the complaint. */
static int run_as_child(void)
{
    struct vkf_rig_device *device = vkf_rig_open_native(NULL);

    vkf_rig_messages_finish(&device->messages, device->instance);
    break_a_rule(device);
    vkf_rig_messages_init(&device->messages, device->instance);
    vkf_rig_close(device);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(run_reports_status_and_both_outputs),
        cmocka_unit_test(capture_returns_standard_error),
        cmocka_unit_test(statistics_come_from_the_last_report),
        cmocka_unit_test(server_reports_its_address_and_ends_when_stopped),
        cmocka_unit_test(children_are_found_by_their_parent),
        cmocka_unit_test(messenger_collects_the_id_of_a_broken_rule),
        cmocka_unit_test(complaint_of_the_layer_in_a_child_is_seen),
    };

    if (argc == 2 && strcmp(argv[1], "break-a-rule") == 0)
        return run_as_child();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
