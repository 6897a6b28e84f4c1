/* One of the three processes is killed at a seeded point of a client's run, from connecting to its last trip. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/confine/errand.h"
#include "tests/daemon/probes.h"

enum { ROUNDS = 10, TRIPS = 3, LAST_POINT = 30, MOST_DELAY_MICROSECONDS = 2000 };
enum victim { CLIENT, WORKER, DAEMON };
enum verdict { FINISHED, FAILED_CLEANLY, WRONG_RESULT, LEFT_SOMETHING };

struct run {
    uint64_t seed;
    int progress[2], go_on[2];
};

static bool is_loss(VkResult result)
{
    return result == VK_ERROR_DEVICE_LOST || result == VK_ERROR_INITIALIZATION_FAILED ||
           result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_MEMORY_MAP_FAILED;
}

static bool maps_shared_files(void)
{
    char *maps = vkf_rig_read_file("/proc/self/maps", NULL);
    bool found = strstr(maps, "memfd:");

    free(maps);
    return found;
}

/* Its last trip comes after the kill. */
static int be_client(void *argument)
{
    const struct run *run = argument;
    struct vkf_errand errand = {.size = VKF_KIB(300), .random = {run->seed}, .progress = run->progress[1]};
    char nothing;

    close(run->go_on[1]);
    const unsigned descriptors = vkf_count_in_proc(getpid(), "fd");
    vkf_errand_open(&errand);
    for (int trip = 0; trip <= TRIPS; trip++) {
        if (trip == TRIPS && read(run->go_on[0], &nothing, 1) != 0)
            return WRONG_RESULT;
        vkf_errand_submit(&errand);
        vkf_errand_await(&errand);
    }
    vkf_errand_close(&errand);
    if (errand.result != VK_SUCCESS && !is_loss(errand.result))
        return WRONG_RESULT;
    if (vkf_count_in_proc(getpid(), "fd") != descriptors || maps_shared_files())
        return LEFT_SOMETHING;
    return errand.result == VK_SUCCESS ? FINISHED : FAILED_CLEANLY;
}

static void await_point(const struct run *run, struct vkf_random *random)
{
    char byte;

    /* Half of the kills fall in the first few calls, which take most of the time. */
    for (uint64_t left = vkf_random_between(random, 1, vkf_random_below(random, 2) ? 3 : LAST_POINT); left; left--)
        assert_int_equal(read(run->progress[0], &byte, 1), 1);
    usleep((useconds_t)vkf_random_below(random, MOST_DELAY_MICROSECONDS));
}

/* Returns the client's status. */
static int kill_once(struct vkf_rig_server *server, enum victim victim, struct vkf_random *random)
{
    struct run run = {.seed = vkf_random_next(random)};
    pid_t worker = 0;

    assert_true(pipe2(run.progress, O_CLOEXEC) == 0 && pipe2(run.go_on, O_CLOEXEC) == 0);
    vkf_rig_select_server(server);
    const pid_t client = vkf_fork(be_client, &run);
    close(run.progress[1]);
    close(run.go_on[0]);
    await_point(&run, random);
    if (victim != CLIENT)
        vkf_await(vkf_rig_server_workers(server, &worker, 1));

    assert_int_equal(kill(victim == CLIENT ? client : victim == WORKER ? worker : server->process.pid, SIGKILL), 0);
    vkf_await(!worker || !vkf_probe_is_alive(worker));
    close(run.go_on[1]);
    const int status = vkf_reap(client);
    close(run.progress[0]);
    return status;
}

static struct vkf_rig_server *start_server(void)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();

    options.arguments = VKF_STRINGS("--resume-grace", "1");
    return vkf_rig_server_start(&options);
}

static void assert_server_outlives(enum victim victim, uint64_t seed)
{
    struct vkf_rig_server *server = start_server();
    struct vkf_random random;
    int spared = 0;

    vkf_rig_close(vkf_rig_open_remote(server, NULL));
    vkf_rig_server_await_workers(server, 0);
    const unsigned descriptors = vkf_count_in_proc(server->process.pid, "fd");
    vkf_random_init(&random, seed);
    for (int round = 0; round < ROUNDS; round++) {
        const int status = kill_once(server, victim, &random);
        /* A client that has yet to be answered connects again, and gets a new worker. */
        if (victim == WORKER && status == FINISHED && !vkf_rig_variant()->unix_socket)
            spared++;
        else
            assert_int_equal(status, victim == CLIENT ? 128 + SIGKILL : FAILED_CLEANLY);
        if (victim == WORKER)
            vkf_rig_server_await_workers(server, 0);
    }
    assert_true(spared < ROUNDS);
    vkf_rig_close(vkf_rig_open_remote(server, NULL));
    vkf_rig_server_await_workers(server, 0);
    vkf_await(vkf_count_in_proc(server->process.pid, "fd") <= descriptors);

    char *log = vkf_rig_server_log(server);
    assert_int_equal(vkf_rig_occurrences(log, "died of"), victim == WORKER ? ROUNDS : 0);
    assert_int_equal(vkf_rig_occurrences(log, "died of SIGKILL"), victim == WORKER ? ROUNDS : 0);
    free(log);
    vkf_rig_server_stop(server);
}

static void a_killed_client_leaves_nothing_on_the_server(VKF_UNUSED void **state)
{
    assert_server_outlives(CLIENT, 1);
}

static void a_killed_worker_leaves_nothing_in_the_client_or_the_daemon(VKF_UNUSED void **state)
{
    assert_server_outlives(WORKER, 2);
}

static void a_killed_daemon_takes_its_worker_along_and_leaves_nothing_in_the_client(VKF_UNUSED void **state)
{
    struct vkf_random random;

    vkf_random_init(&random, 3);
    for (int round = 0; round < ROUNDS; round++) {
        struct vkf_rig_server *server = start_server();
        assert_int_equal(kill_once(server, DAEMON, &random), FAILED_CLEANLY);
        vkf_rig_server_stop(server);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_killed_client_leaves_nothing_on_the_server),
        cmocka_unit_test(a_killed_worker_leaves_nothing_in_the_client_or_the_daemon),
        cmocka_unit_test(a_killed_daemon_takes_its_worker_along_and_leaves_nothing_in_the_client),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
