#include "tests/daemon/probes.h"

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocol/link/frame.h"
#include "protocol/stream/wire.h"
#include "protocol/transport/connect.h"

enum { MAX_WORKERS = 16 };

int vkf_probe_connect(const char *address)
{
    struct vkf_address parsed;
    char cause[VKF_CAUSE_SIZE];
    int fd = -1;

    if (vkf_address_parse(&parsed, address, cause, sizeof cause))
        fd = vkf_connect(&parsed, VKF_RIG_PATIENCE_MS, cause, sizeof cause);
    if (fd < 0)
        vkf_fail("cannot reach %s: %s", address, cause);
    return fd;
}

int vkf_probe_call(const char *address)
{
    static uint8_t count;
    struct vkf_wire wire = {.socket = vkf_probe_connect(address)};
    struct vkf_opening opening = {.session = {{++count}}, .attempt = 1, .fresh = 1};

    if (strncmp(address, "unix:", strlen("unix:")) == 0) {
        assert_int_equal(write(wire.socket, VKF_PREAMBLE, sizeof VKF_PREAMBLE), sizeof VKF_PREAMBLE);
        return wire.socket;
    }
    vkf_wire_ports(&wire, &opening.client_port, &opening.server_port);
    vkf_opening_sign(&opening, (uint8_t[VKF_SIPHASH_KEY_SIZE]){0});
    assert_int_equal(vkf_wire_write(&wire, &(struct iovec){&opening, sizeof opening}, 1), sizeof opening);
    return wire.socket;
}

char *vkf_probe_process_file(pid_t pid, const char *name)
{
    char *path = vkf_rig_format("/proc/%d/%s", pid, name);
    FILE *file = fopen(path, "re");
    char *text = NULL;
    size_t length = 0;
    FILE *copy = open_memstream(&text, &length);

    assert_non_null(copy);
    for (int byte = '\n'; byte != EOF; byte = file ? fgetc(file) : EOF)
        fputc(byte ? byte : '\n', copy);
    assert_int_equal(fclose(copy), 0);
    if (file)
        fclose(file);
    free(path);
    return text;
}

static bool status_says(pid_t pid, const char *part)
{
    char *status = vkf_probe_process_file(pid, "status");
    bool found = strstr(status, part) != NULL;

    free(status);
    return found;
}

bool vkf_probe_is_alive(pid_t pid)
{
    return !status_says(pid, "State:\tZ") && status_says(pid, "State:");
}

static pid_t new_worker(const struct vkf_rig_server *server, const pid_t known[MAX_WORKERS])
{
    pid_t workers[MAX_WORKERS] = {0};

    vkf_rig_server_workers(server, workers, MAX_WORKERS);
    for (size_t i = 0; i < MAX_WORKERS && workers[i]; i++) {
        bool is_known = false;
        for (size_t j = 0; j < MAX_WORKERS; j++)
            is_known |= known[j] == workers[i];
        if (!is_known && status_says(workers[i], "Name:\tvkferryd-worker"))
            return workers[i];
    }
    return 0;
}

struct vkf_probe_session vkf_probe_open_session(const struct vkf_rig_server *server)
{
    pid_t known[MAX_WORKERS] = {0};

    vkf_rig_server_workers(server, known, MAX_WORKERS);
    struct vkf_probe_session session = {.socket = vkf_probe_call(server->address)};
    vkf_await(session.worker = new_worker(server, known));
    return session;
}

void vkf_probe_await_hangup(int socket)
{
    assert_int_equal(poll(&(struct pollfd){.fd = socket, .events = POLLRDHUP}, 1, VKF_RIG_PATIENCE_MS), 1);
    close(socket);
}

void vkf_probe_await_log(struct vkf_rig_process *process, const char *text)
{
    free(vkf_rig_process_await_line(process, text));
}

void vkf_probe_assert_fails(const struct vkf_rig_command *command, int status, const char *cause)
{
    struct vkf_rig_outcome outcome = vkf_rig_run(command);

    vkf_assert_contains(outcome.err, cause);
    assert_null(strstr(outcome.err, "vkferryd: listening"));
    assert_string_equal(outcome.out, "");
    assert_int_equal(outcome.status, status);
    vkf_rig_outcome_finish(&outcome);
}

bool vkf_probe_exists(const char *path)
{
    struct stat status;

    return lstat(path, &status) == 0;
}
