/* A grace of an hour shows that something did not wait for the grace to end. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "protocol/stream/records.h"
#include "protocol/support/library.h"
#include "tests/stream/client.h"

#define FOR_AN_HOUR "--resume-grace", "3600"

enum { SMALL = 4096, AREA = 1 << 20 };

struct route {
    struct vkf_rig_server *server;
    struct vkf_relay *relay;
    struct vkf_rig_device *device;
};

static struct route open_route(const char *const *arguments)
{
    struct route route = {.server = vkf_start_server_with(arguments)};

    route.relay = vkf_relay_start(route.server, (struct vkf_relay_plan){0});
    route.device = vkf_rig_open_remote(&route.relay->server, NULL);
    return route;
}

static void stop_route(struct route route)
{
    vkf_relay_stop(route.relay);
    vkf_rig_server_stop(route.server);
}

static void finish_route(struct route route)
{
    vkf_assert_works(route.device, SMALL);
    vkf_rig_close(route.device);
    vkf_rig_server_await_workers(route.server, 0);
    stop_route(route);
}

struct bench {
    struct vkf_rig_device *device;
    struct vkf_rig_buffer up, held, down;
    VkCommandBuffer cmd;
    struct vkf_random random;
};

static struct bench make_bench(struct vkf_rig_device *device)
{
    struct bench bench = {device,
                          vkf_rig_mapped_buffer(device, AREA, 0),
                          vkf_rig_local_buffer(device, AREA, 0),
                          vkf_rig_mapped_buffer(device, AREA, 0),
                          vkf_rig_begin(device),
                          {7}};

    vkCmdFillBuffer(bench.cmd, bench.held.handle, 0, AREA, 0);
    vkCmdFillBuffer(bench.cmd, bench.down.handle, 0, AREA, 0);
    vkf_rig_end_and_run(device, bench.cmd);
    return bench;
}

/* Each round builds on the last, so one that was lost or done twice would show. */
static void run_round(struct bench *bench)
{
    const size_t size =
        4 * vkf_random_between(&bench->random, 1, UINT64_C(1) << vkf_random_between(&bench->random, 2, 17));
    const VkBufferCopy in = {0, 4 * vkf_random_below(&bench->random, (AREA - size) / 4), size};
    const VkBufferCopy out = {in.dstOffset / 2, vkf_random_below(&bench->random, AREA - size), size};

    vkf_random_fill(&bench->random, bench->up.data, size);
    vkf_assert_success(vkBeginCommandBuffer(
        bench->cmd, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    vkCmdCopyBuffer(bench->cmd, bench->held.handle, bench->down.handle, 1, &out);
    vkf_rig_barrier(bench->cmd);
    vkCmdCopyBuffer(bench->cmd, bench->up.handle, bench->held.handle, 1, &in);
    vkf_rig_end_and_run(bench->device, bench->cmd);
}

static void results_equal_native_ones_through_a_thousand_cuts(VKF_UNUSED void **state)
{
    struct route route = open_route(VKF_STRINGS(FOR_AN_HOUR));
    struct bench native = make_bench(vkf_rig_open_native(NULL));
    struct bench remote = make_bench(route.device);

    vkf_relay_set(route.relay, (struct vkf_relay_plan){.cuts = 1000});
    while (vkf_relay_cuts_left(route.relay)) {
        run_round(&native);
        run_round(&remote);
        assert_true(memcmp(native.down.data, remote.down.data, AREA) == 0);
    }
    vkf_assert_works(route.device, SMALL);
    assert_true(vkf_relay_connections(route.relay) > 1000);
    vkf_rig_close(native.device);
    finish_route(route);
}

static void a_transfer_of_several_windows_survives_cuts(VKF_UNUSED void **state)
{
    struct route route = open_route(VKF_STRINGS(FOR_AN_HOUR));

    vkf_relay_set(route.relay, (struct vkf_relay_plan){.cuts = 9, .after = VKF_WINDOW / 2 + 1});
    vkf_assert_works(route.device, 3 * VKF_WINDOW);
    assert_int_equal(vkf_relay_cuts_left(route.relay), 0);
    finish_route(route);
}

static void a_cut_in_the_first_handshake_leaves_one_session(VKF_UNUSED void **state)
{
    static const size_t points[] = {1, 72, 100, 450, 700, 2000};
    struct vkf_rig_server *server = vkf_start_server_with(VKF_STRINGS(FOR_AN_HOUR));

    for (size_t i = 0; i < VKF_COUNT(points); i++) {
        struct vkf_relay *relay = vkf_relay_start(server, (struct vkf_relay_plan){.cuts = 2, .after = points[i]});
        struct vkf_rig_device *device = vkf_rig_open_remote(&relay->server, NULL);

        vkf_assert_works(device, SMALL);
        vkf_rig_close(device);
        vkf_rig_server_await_workers(server, 0);
        vkf_relay_stop(relay);
    }
    vkf_rig_server_stop(server);
}

static void silence_makes_the_client_connect_again(VKF_UNUSED void **state)
{
    struct route route = open_route(VKF_STRINGS("--resume-grace", "8"));

    vkf_relay_set(route.relay, (struct vkf_relay_plan){.silent = true});
    vkf_await(vkf_relay_connections(route.relay) > 1);
    vkf_relay_set(route.relay, (struct vkf_relay_plan){0});
    finish_route(route);
}

static void both_ends_give_up_after_the_grace(VKF_UNUSED void **state)
{
    struct route route = open_route(VKF_STRINGS("--resume-grace", "2"));

    vkf_rig_capture_begin();
    vkf_relay_set(route.relay, (struct vkf_relay_plan){.silent = true});
    vkf_assert_lost(route.device, "the link has been down for 2 s");
    vkf_rig_server_await_workers(route.server, 0);
    vkf_probe_await_log(&route.server->process, "nothing was heard of it for 2 s");
    stop_route(route);
}

static void a_refused_reconnection_is_a_loss_at_once(VKF_UNUSED void **state)
{
    struct route route = open_route(VKF_STRINGS(FOR_AN_HOUR, "--grace", "0"));

    vkf_rig_capture_begin();
    vkf_relay_set(route.relay, (struct vkf_relay_plan){.refusing = true});
    vkf_assert_lost(route.device, "the server refuses a new one");
    kill(route.server->process.pid, SIGTERM);
    stop_route(route);
}

static void a_forgotten_session_is_a_loss_at_once(VKF_UNUSED void **state)
{
    struct route route = open_route(VKF_STRINGS(FOR_AN_HOUR));
    pid_t worker;

    assert_int_equal(vkf_rig_server_workers(route.server, &worker, 1), 1);
    vkf_rig_capture_begin();
    kill(worker, SIGKILL);
    vkf_assert_lost(route.device, "it no longer has this session");
    stop_route(route);
}

/* The relay hides how the connection ended, so only the client's goodbye can free the session. */
static void a_client_that_exits_with_its_device_open_is_freed_at_once(VKF_UNUSED void **state)
{
    struct vkf_rig_server *server = vkf_start_server_with(VKF_STRINGS(FOR_AN_HOUR));
    struct vkf_relay *relay = vkf_relay_start(server, (struct vkf_relay_plan){0});

    for (const char *const *role = VKF_STRINGS("--exit", "--exit-after-openssl"); *role; role++) {
        struct vkf_rig_outcome outcome = vkf_rig_run_successfully(&(struct vkf_rig_command){
            .argv = VKF_STRINGS("/proc/self/exe", *role, relay->server.address, getenv("VKFERRY_TOKEN_FILE"))});
        assert_string_equal(outcome.err, "");
        vkf_rig_outcome_finish(&outcome);
        vkf_rig_server_await_workers(server, 0);
    }
    vkf_relay_stop(relay);
    vkf_rig_server_stop(server);
}

static void a_recorded_reconnection_is_worthless(VKF_UNUSED void **state)
{
    struct route route = open_route(VKF_STRINGS(FOR_AN_HOUR, "--handshake-timeout", "2"));
    uint8_t secret[VKF_SIPHASH_KEY_SIZE];
    struct vkf_opening opening;
    size_t size;

    vkf_relay_recording(route.relay, &opening, sizeof opening);
    memcpy(secret, opening.secret, sizeof secret);
    vkf_relay_cut_now(route.relay);
    vkf_assert_works(route.device, SMALL);
    vkf_relay_recording(route.relay, &opening, sizeof opening);
    assert_null(memmem(&opening, sizeof opening, secret, sizeof secret));

    char *answer = vkf_read_to_end(vkf_replay_first_words(route.relay), &size);
    if (!vkf_rig_variant()->tls)
        vkf_assert_contains(answer + offsetof(struct vkf_answer, reason), "has not proved that the session is its own");
    free(answer);
    vkf_assert_works(route.device, SMALL);
    assert_int_equal(vkf_relay_connections(route.relay), 2);
    finish_route(route);
}

static void a_stopping_daemon_resumes_its_sessions_and_starts_no_more(VKF_UNUSED void **state)
{
    struct route route = open_route(VKF_STRINGS("--grace", "3600"));

    kill(route.server->process.pid, SIGTERM);
    vkf_probe_await_log(&route.server->process, "stopping");
    vkf_assert_refused(route.server->address, "the server says: it is stopping");
    vkf_relay_cut_now(route.relay);
    vkf_assert_works(route.device, SMALL);
    vkf_rig_close(route.device);
    assert_int_equal(vkf_rig_process_wait(&route.server->process), 0);
    stop_route(route);
}

/* The rig has dropped the variable by now. */
static int exit_with_open_device(const char *role, char *address, const char *token_file)
{
    int (*start_openssl)(uint64_t options, const void *settings);
    char cause[256];

    if (strcmp(role, "--exit-after-openssl") == 0) {
        assert_true(vkf_library_load("libssl.so.3",
                                     (struct vkf_symbol[]){{"OPENSSL_init_ssl", (void *)&start_openssl}, {0}}, cause,
                                     sizeof cause));
        assert_true(start_openssl(0, NULL));
    }
    if (token_file)
        setenv("VKFERRY_TOKEN_FILE", token_file, 1);

    static struct vkf_rig_server server = {.driver = &vkf_rig_lavapipe};
    static struct vkf_rig_device *volatile device;
    server.address = address;
    device = vkf_rig_open_remote(&server, NULL);
    vkf_assert_works(device, SMALL);
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_equal_native_ones_through_a_thousand_cuts),
        cmocka_unit_test(a_transfer_of_several_windows_survives_cuts),
        cmocka_unit_test(a_cut_in_the_first_handshake_leaves_one_session),
        cmocka_unit_test(silence_makes_the_client_connect_again),
        cmocka_unit_test(both_ends_give_up_after_the_grace),
        cmocka_unit_test(a_refused_reconnection_is_a_loss_at_once),
        cmocka_unit_test(a_forgotten_session_is_a_loss_at_once),
        cmocka_unit_test(a_client_that_exits_with_its_device_open_is_freed_at_once),
        cmocka_unit_test(a_recorded_reconnection_is_worthless),
        cmocka_unit_test(a_stopping_daemon_resumes_its_sessions_and_starts_no_more),
    };

    if (argc > 2)
        return exit_with_open_device(argv[1], argv[2], argv[3]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
