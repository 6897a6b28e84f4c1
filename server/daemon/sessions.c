#include "server/daemon/sessions.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "server/daemon/tenants.h"
#include "server/daemon/worker_main.h"
#include "vkferry/macros.h"

struct vkf_session {
    uv_process_t process;
    struct vkf_sessions *owner;
    LIST_ENTRY(vkf_session) link;
    uint64_t number;
    int control;
    bool killed_by_daemon;
};

static void destroy_session(uv_handle_t *process)
{
    struct vkf_session *session = VKF_CONTAINER_OF(process, struct vkf_session, process);

    close(session->control);
    free(session);
}

/* A worker that exits has given its own reason. */
static void log_end(const struct vkf_session *session, int64_t status, int signal_number)
{
    const char *name = sigabbrev_np(signal_number);

    if (!signal_number)
        vkf_info("session %" PRIu64 ": ended with status %" PRId64, session->number, status);
    else if (session->killed_by_daemon && signal_number == SIGKILL)
        vkf_info("session %" PRIu64 ": ended by the daemon", session->number);
    else
        vkf_error("session %" PRIu64 ": the worker died of SIG%s (%s)", session->number, name ? name : "RT",
                  strsignal(signal_number));
}

static void on_worker_exit(uv_process_t *process, int64_t status, int signal_number)
{
    struct vkf_session *session = VKF_CONTAINER_OF(process, struct vkf_session, process);
    struct vkf_sessions *sessions = session->owner;

    log_end(session, status, signal_number);
    LIST_REMOVE(session, link);
    uv_close((uv_handle_t *)process, destroy_session);
    sessions->said_full = false;
    if (--sessions->count == 0)
        sessions->on_last_ended(sessions);
}

static int spawn_worker(struct vkf_session *session, int client_socket, int control)
{
    char number[24];
    char daemon_pid[24];

    snprintf(number, sizeof number, "%" PRIu64, session->number);
    snprintf(daemon_pid, sizeof daemon_pid, "%d", getpid());

    uv_stdio_container_t descriptors[] = {
        [STDIN_FILENO] = {.flags = UV_IGNORE},
        [STDOUT_FILENO] = {.flags = UV_INHERIT_FD, .data.fd = STDOUT_FILENO},
        [STDERR_FILENO] = {.flags = UV_INHERIT_FD, .data.fd = STDERR_FILENO},
        [VKF_WORKER_SOCKET] = {.flags = UV_INHERIT_FD, .data.fd = client_socket},
        [VKF_WORKER_CONTROL] = {.flags = UV_INHERIT_FD, .data.fd = control},
    };
    const uv_process_options_t options = {
        /* This is the running program even after an upgrade has replaced its file. */
        .file = "/proc/self/exe",
        .args = (char *[]){"vkferryd", VKF_WORKER_ARGUMENT, number, daemon_pid, NULL},
        /* Out of the terminal's reach, so that Ctrl-C starts the grace period and ends no session. */
        .flags = UV_PROCESS_DETACHED,
        .stdio = descriptors,
        .stdio_count = VKF_COUNT(descriptors),
        .exit_cb = on_worker_exit,
    };
    return uv_spawn(session->owner->loop, &session->process, &options);
}

/* Returns the worker's end, where its settings are waiting, or -1. */
static int open_control(struct vkf_session *session, const struct vkf_worker_settings *settings)
{
    int ends[2];

    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
        return -1;
    session->control = ends[0];
    send(session->control, settings, sizeof *settings, MSG_DONTWAIT);
    return ends[1];
}

static bool has_room(struct vkf_sessions *sessions)
{
    if (sessions->count < sessions->limit)
        return true;
    if (!sessions->said_full)
        vkf_warn("turning clients away: --max-sessions is %u and that many are open", sessions->limit);
    sessions->said_full = true;
    return false;
}

void vkf_sessions_start(struct vkf_sessions *sessions, int client_socket)
{
    if (!has_room(sessions))
        return;

    struct vkf_session *session = calloc(1, sizeof *session);
    if (!session) {
        vkf_error("cannot start a session: out of memory");
        return;
    }
    session->owner = sessions;
    session->number = ++sessions->last_number;

    struct vkf_worker_settings settings = *sessions->settings;
    settings.tenant = vkf_tenant_of_socket(client_socket);
    int control = open_control(session, &settings);
    if (control < 0) {
        vkf_error("session %" PRIu64 ": cannot start a worker: %s", session->number, uv_strerror(-errno));
        free(session);
        return;
    }

    int result = spawn_worker(session, client_socket, control);
    close(control);
    if (result < 0) {
        vkf_error("session %" PRIu64 ": cannot start a worker: %s", session->number, uv_strerror(result));
        uv_close((uv_handle_t *)&session->process, destroy_session);
        return;
    }
    LIST_INSERT_HEAD(&sessions->open, session, link);
    sessions->count++;
    vkf_info("session %" PRIu64 ": started as process %d", session->number, session->process.pid);
}

void vkf_sessions_kill(struct vkf_sessions *sessions)
{
    for (struct vkf_session *session = LIST_FIRST(&sessions->open); session; session = LIST_NEXT(session, link)) {
        session->killed_by_daemon = true;
        uv_process_kill(&session->process, SIGKILL);
    }
}
