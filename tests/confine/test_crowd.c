/* Many sessions, at once and in a row, over TLS and a unix socket. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "protocol/link/channel.h"
#include "tests/confine/errand.h"
#include "tests/daemon/probes.h"

enum { CROWD = 64, TRIPS = 3, IN_A_ROW = 1000, WARM_UP = 100, TOLERATED_KIB = 24 };
enum { WITH_DRIVER_EVERY = 99, TLS_EVERY = 8 };

static struct vkf_rig_server *server;
static struct vkf_rig_server local; /* the same one, by its unix socket */
static int ready[2], start[2];

static void start_server(const char *const *environment)
{
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();
    char *path = vkf_rig_scratch_path("crowd.sock");

    local.address = vkf_rig_format("unix:%s", path);
    options.arguments = VKF_STRINGS("--listen", local.address, "--max-device-memory", "64M", "--max-queued", "2M");
    options.environment = environment;
    server = vkf_rig_server_start(&options);
    free(path);
}

static int stop_server(VKF_UNUSED void **state)
{
    vkf_rig_capture_abandon();
    vkf_rig_server_stop(server);
    free(local.address);
    return 0;
}

static bool open_and_await_start(struct vkf_errand *errand)
{
    char nothing;

    close(start[1]);
    bool opened = vkf_errand_open(errand);
    return write(ready[1], "", 1) == 1 && read(start[0], &nothing, 1) == 0 && opened;
}

static int finish_trips(struct vkf_errand *errand)
{
    for (int trip = 0; trip < TRIPS; trip++) {
        vkf_errand_submit(errand);
        vkf_errand_await(errand);
    }
    vkf_errand_close(errand);
    return -errand->result;
}

static int be_honest(void *errand)
{
    return open_and_await_start(errand) ? finish_trips(errand) : EXIT_FAILURE;
}

/* It is refused, and can go on with what it has. */
static int be_greedy(void *argument)
{
    struct vkf_errand *errand = argument;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkDeviceMemory last = VK_NULL_HANDLE;
    unsigned count = 0;

    if (!open_and_await_start(errand))
        return EXIT_FAILURE;
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, VKF_MIB(1), errand->type};
    for (; count <= 64 && vkAllocateMemory(errand->device, &info, NULL, &memory) == VK_SUCCESS; count++)
        last = memory;
    vkFreeMemory(errand->device, last, NULL);
    return count == 64 ? finish_trips(errand) : EXIT_FAILURE;
}

/* It stops, as in a debugger, while more is on its way to it than any queue holds. */
static int stall(void *argument)
{
    struct vkf_errand *errand = argument;

    close(start[1]);
    errand->size = VKF_MIB(4);
    if (!vkf_errand_open(errand) || !vkf_errand_submit(errand) || write(ready[1], "", 1) != 1)
        return EXIT_FAILURE;
    raise(SIGSTOP);
    vkf_errand_await(errand);
    vkf_errand_close(errand);
    return -errand->result;
}

static pid_t start_client(const struct vkf_rig_server *target, int (*body)(void *errand), uint64_t seed)
{
    char byte;

    vkf_rig_select_server(target);
    pid_t client = vkf_fork(body, &(struct vkf_errand){.size = VKF_KIB(16), .random = {seed}, .progress = -1});
    assert_int_equal(read(ready[0], &byte, 1), 1);
    return client;
}

static void send_garbage(const char *address, struct vkf_random *random, bool with_preamble)
{
    const int socket = vkf_probe_connect(address);
    uint8_t garbage[4096];

    vkf_random_fill(random, garbage, sizeof garbage);
    if (with_preamble)
        memcpy(garbage, VKF_PREAMBLE, sizeof VKF_PREAMBLE);
    assert_int_equal(send(socket, garbage, sizeof garbage, MSG_NOSIGNAL), sizeof garbage);
    vkf_probe_await_hangup(socket);
}

static void a_crowd_gets_right_results_beside_garbage_a_stall_and_greed(VKF_UNUSED void **state)
{
    pid_t clients[CROWD + 1];
    struct vkf_random random;

    start_server(NULL);
    vkf_random_init(&random, 64);
    assert_true(pipe2(ready, O_CLOEXEC) == 0 && pipe2(start, O_CLOEXEC) == 0);
    for (size_t i = 0; i < VKF_COUNT(clients); i++)
        clients[i] = start_client(i % 2 ? server : &local, i < CROWD ? be_honest : be_greedy, i);
    const pid_t staller = start_client(server, stall, 0);
    assert_int_equal(waitpid(staller, NULL, WUNTRACED), staller);
    assert_int_equal(vkf_rig_server_workers(server, NULL, 0), CROWD + 2);

    close(start[1]);
    for (int i = 0; i < 4; i++)
        send_garbage(i % 2 ? server->address : local.address, &random, i / 2);
    for (size_t i = 0; i < VKF_COUNT(clients); i++)
        assert_int_equal(vkf_reap(clients[i]), 0);
    assert_int_equal(kill(staller, SIGCONT), 0);
    assert_int_equal(vkf_reap(staller), 0);
    vkf_rig_server_await_workers(server, 0);
}

static long daemon_kib(void)
{
    char *status = vkf_probe_process_file(server->process.pid, "status");

    vkf_assert_contains(status, "RssAnon:");
    long size = strtol(strstr(status, "RssAnon:") + strlen("RssAnon:"), NULL, 10);
    free(status);
    return size;
}

/* To the daemon it is the same whether a worker finds a driver, and most find none, which takes far less time. */
static void run_sessions(unsigned count, const char *manifest)
{
    vkf_rig_capture_begin();
    for (unsigned i = 0; i < count; i++) {
        struct vkf_errand errand = {.size = VKF_KIB(4), .progress = -1};
        const bool with_driver = i % WITH_DRIVER_EVERY == 0;

        assert_true(!with_driver || symlink(VKF_RIG_LAVAPIPE, manifest) == 0);
        vkf_rig_select_server(i % TLS_EVERY ? &local : server);
        assert_int_equal(vkf_errand_open(&errand), with_driver);
        assert_int_equal(finish_trips(&errand) == 0, with_driver);
        unlink(manifest);
    }
    vkf_rig_server_await_workers(server, 0);
    free(vkf_rig_capture_end());
}

static void a_thousand_sessions_leave_the_daemons_memory_flat(VKF_UNUSED void **state)
{
    char *manifest = vkf_rig_scratch_path("driver.json");
    char *variable = vkf_rig_format("VK_DRIVER_FILES=%s", manifest);

    start_server(VKF_STRINGS(variable, "VKFERRY_LOG=info", "ASAN_OPTIONS=quarantine_size_mb=0:malloc_context_size=0"));
    run_sessions(WARM_UP, manifest);
    const long before = daemon_kib();
    const unsigned descriptors = vkf_count_in_proc(server->process.pid, "fd");
    run_sessions(IN_A_ROW - WARM_UP, manifest);
    assert_in_range(daemon_kib(), 0, before + TOLERATED_KIB);
    vkf_await(vkf_count_in_proc(server->process.pid, "fd") <= descriptors);

    char *log = vkf_rig_server_log(server);
    assert_int_equal(vkf_rig_occurrences(log, ": serving "), IN_A_ROW);
    free(log);
    free(variable);
    free(manifest);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_crowd_gets_right_results_beside_garbage_a_stall_and_greed, stop_server),
        cmocka_unit_test_teardown(a_thousand_sessions_leave_the_daemons_memory_flat, stop_server),
    };

    /* Loading Mesa's implicit layer would be half of a client's work. */
    setenv("NODEVICE_SELECT", "1", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
