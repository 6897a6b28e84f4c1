#include "tests/support/server.h"

#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tests/support/capture.h"
#include "tests/support/check.h"
#include "tests/support/environment.h"

enum { MAX_STRINGS = 64, POLL_MS = 2, WIND_DOWN_MS = 2000 };

static struct vkf_rig_server *shared;
static pid_t shared_owner;

static void append(const char *list[MAX_STRINGS], const char *const *more)
{
    size_t count = 0;

    while (list[count])
        count++;
    for (; more && *more; more++) {
        if (count == MAX_STRINGS - 1)
            vkf_fail("a server takes at most %d arguments or variables", MAX_STRINGS - 1);
        list[count++] = *more;
    }
}

static char *listen_address(const struct vkf_rig_server_options *options)
{
    if (!options->unix_socket)
        return vkf_rig_format("%s://127.0.0.1:0", options->tls ? "tls" : "tcp");
    char *path = vkf_rig_scratch_path("vkferryd.sock");
    char *address = vkf_rig_format("unix:%s", path);
    free(path);
    return address;
}

static const char *share_token(void)
{
    static char *path;

    if (!path) {
        path = vkf_rig_scratch_path("token");
        vkf_rig_write_file(path, VKF_RIG_TOKEN, strlen(VKF_RIG_TOKEN));
    }
    setenv("VKFERRY_TOKEN_FILE", path, 1);
    return path;
}

static void start_daemon(struct vkf_rig_server *server, const struct vkf_rig_server_options *options)
{
    char *address = listen_address(options);
    char *driver = vkf_rig_format("VK_DRIVER_FILES=%s", server->driver->manifest);
    const char *argv[MAX_STRINGS] = {VKF_RIG_DAEMON, "--listen", address};
    const char *environment[MAX_STRINGS] = {driver, "VKFERRY_SERVER", "VKFERRY_STATS", "VKFERRY_DISABLE"};
    char *layer = vkf_rig_format("VK_INSTANCE_LAYERS=%s", server->driver->layer ? server->driver->layer : "");

    if (options->tls)
        append(argv, VKF_STRINGS("--token-file", share_token()));
    append(argv, options->arguments);
    if (server->driver->layer)
        append(environment, VKF_STRINGS(VKF_RIG_LAYER_PATH, layer));
    if (options->checked)
        append(environment, VKF_STRINGS(VKF_RIG_LAYER_VARIABLES));
    append(environment, options->environment);
    vkf_rig_process_start(&server->process,
                          &(struct vkf_rig_command){.argv = argv, .environment = environment, .merge_output = true});
    free(layer);
    free(driver);
    free(address);
}

struct vkf_rig_server *vkf_rig_server_start(const struct vkf_rig_server_options *options)
{
    static const struct vkf_rig_server_options defaults;

    if (!options)
        options = &defaults;
    const struct vkf_rig_driver *driver = options->driver ? options->driver : &vkf_rig_lavapipe;
    if (!driver->layer && access(driver->manifest, R_OK) != 0)
        vkf_fail("%s is not installed. Run scripts/install-deps and configure again.", driver->device_name);

    struct vkf_rig_server *server = vkf_rig_allocate(sizeof(*server));
    server->driver = driver;
    server->checked = options->checked;
    start_daemon(server, options);
    server->address = vkf_rig_process_await_line(&server->process, "vkferryd: listening on ");
    server->variable = vkf_rig_format("VKFERRY_SERVER=%s", server->address);
    return server;
}

char *vkf_rig_server_log(const struct vkf_rig_server *server)
{
    return vkf_rig_read_fd(server->process.err, NULL);
}

/* 0 if `name` is not that of a process. */
static pid_t parent_of(const char *name)
{
    char line[512];
    char *path = vkf_rig_format("/proc/%s/stat", name);
    FILE *file = fopen(path, "re");

    free(path);
    if (!file)
        return 0;
    /* The line reads "PID (NAME) S PARENT ...", where NAME may hold brackets itself. */
    const char *name_end = fgets(line, sizeof(line), file) ? strrchr(line, ')') : NULL;
    fclose(file);
    return name_end ? (pid_t)strtol(name_end + strlen(") S "), NULL, 10) : 0;
}

size_t vkf_rig_server_workers(const struct vkf_rig_server *server, pid_t *pids, size_t capacity)
{
    DIR *processes = opendir("/proc");
    size_t count = 0;

    if (!processes)
        vkf_fail("cannot list /proc");
    for (const struct dirent *entry; (entry = readdir(processes));) {
        pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);
        if (pid <= 0 || parent_of(entry->d_name) != server->process.pid)
            continue;
        if (count < capacity)
            pids[count] = pid;
        count++;
    }
    closedir(processes);
    return count;
}

static bool reaches_workers(const struct vkf_rig_server *server, size_t count, unsigned limit_ms)
{
    uint64_t deadline = vkf_rig_now_ms() + limit_ms;

    while (vkf_rig_server_workers(server, NULL, 0) != count) {
        if (vkf_rig_now_ms() > deadline)
            return false;
        vkf_rig_sleep_ms(POLL_MS);
    }
    return true;
}

void vkf_rig_server_await_workers(const struct vkf_rig_server *server, size_t count)
{
    if (!reaches_workers(server, count, VKF_RIG_PATIENCE_MS))
        vkf_fail("the server has %zu workers, not %zu. Its log:\n%s", vkf_rig_server_workers(server, NULL, 0), count,
                 vkf_rig_server_log(server));
}

static bool has_new_complaints(struct vkf_rig_server *server, const char *log)
{
    unsigned seen = server->complaints_seen;

    server->complaints_seen = vkf_rig_layer_complaints(log);
    return server->complaints_seen > seen;
}

void vkf_rig_server_check_layer(struct vkf_rig_server *server)
{
    char *log = vkf_rig_server_log(server);

    if (!vkf_rig_layer_is_active(log))
        vkf_fail("the validation layer is not loaded under the server. Its log:\n%s", log);
    if (has_new_complaints(server, log))
        vkf_fail("the validation layer complained under the server:\n%s", log);
    free(log);
}

/* Returns the final log. Workers get a moment to end by themselves, since their clean-up is under test too. */
static char *wind_down(struct vkf_rig_server *server)
{
    if (reaches_workers(server, 0, WIND_DOWN_MS) && vkf_rig_process_is_running(&server->process)) {
        kill(server->process.pid, SIGTERM);
        uint64_t deadline = vkf_rig_now_ms() + WIND_DOWN_MS;
        while (vkf_rig_process_is_running(&server->process) && vkf_rig_now_ms() < deadline)
            vkf_rig_sleep_ms(POLL_MS);
    }

    pid_t workers[256];
    size_t count = vkf_rig_server_workers(server, workers, VKF_COUNT(workers));
    for (size_t i = 0; i < VKF_MIN(count, VKF_COUNT(workers)); i++)
        kill(workers[i], SIGKILL);
    char *log = vkf_rig_server_log(server);
    vkf_rig_process_finish(&server->process);
    return log;
}

static void destroy(struct vkf_rig_server *server)
{
    free(server->address);
    free(server->variable);
    free(server);
}

void vkf_rig_server_stop(struct vkf_rig_server *server)
{
    char *log = wind_down(server);
    bool complained = has_new_complaints(server, log);

    destroy(server);
    if (complained)
        vkf_fail("the validation layer complained under the server:\n%s", log);
    free(log);
}

/* The tests are over by now, so a late complaint can only change the exit status. */
static void stop_shared(void)
{
    if (getpid() != shared_owner)
        return;
    vkf_rig_capture_abandon();
    char *log = wind_down(shared);
    bool complained = vkf_rig_layer_complaints(log) > 0;

    printf("The server's log:\n%s", log);
    free(log);
    destroy(shared);
    if (complained) {
        printf("FAILED: the validation layer complained under the server.\n");
        _exit(EXIT_FAILURE);
    }
}

struct vkf_rig_server_options vkf_rig_variant_server_options(void)
{
    const struct vkf_rig_variant *variant = vkf_rig_variant();

    return (struct vkf_rig_server_options){
        .driver = variant->driver,
        .unix_socket = variant->unix_socket,
        .tls = variant->tls,
        .checked = variant->checked,
    };
}

/* Another build's daemon, which somebody else starts and stops. */
static struct vkf_rig_server *foreign_server(const char *address)
{
    struct vkf_rig_server *server = vkf_rig_allocate(sizeof(*server));

    server->driver = vkf_rig_variant()->driver;
    server->address = vkf_rig_format("%s", address);
    server->variable = vkf_rig_format("VKFERRY_SERVER=%s", address);
    return server;
}

struct vkf_rig_server *vkf_rig_shared_server(void)
{
    const char *address = getenv("VKF_TEST_SERVER");

    if (!shared && address)
        shared = foreign_server(address);
    if (shared)
        return shared;
    struct vkf_rig_server_options options = vkf_rig_variant_server_options();
    shared = vkf_rig_server_start(&options);
    shared_owner = getpid();
    atexit(stop_shared);
    return shared;
}
