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
#include "server/daemon/worker_main.h"
#include "server/worker/notes.h"

struct vkf_session {
    uv_process_t process;
    uv_poll_t notes;
    int control;
    struct vkf_sessions *owner;
    struct vkf_list node;
    uint64_t number;
    enum vkf_scheme scheme;
    struct vkf_tenant tenant;
    struct vkf_session_id id;
    bool admitted; /* it takes one of the places */
    bool killed_by_daemon;
};

static struct vkf_session *session_at(struct vkf_list *node)
{
    return VKF_CONTAINER_OF(node, struct vkf_session, node);
}

static void destroy_session(uv_handle_t *notes)
{
    struct vkf_session *session = VKF_CONTAINER_OF(notes, struct vkf_session, notes);

    close(session->control);
    free(session);
}

static void close_notes(uv_handle_t *process)
{
    uv_close((uv_handle_t *)&VKF_CONTAINER_OF(process, struct vkf_session, process)->notes, destroy_session);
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
    vkf_list_remove(&session->node);
    uv_poll_stop(&session->notes);
    uv_close((uv_handle_t *)process, close_notes);
    sessions->said_full &= !session->admitted;
    if (--sessions->count == 0)
        sessions->on_last_ended(sessions);
}

static void kill_worker(struct vkf_session *session)
{
    session->killed_by_daemon = true;
    uv_process_kill(&session->process, SIGKILL);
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

static bool has_room(struct vkf_sessions *sessions, const struct vkf_tenant *tenant, char reason[VKF_REASON_SIZE])
{
    uint32_t all = 0;
    uint32_t own = 0;

    vkf_list_for_each (node, &sessions->open) {
        all += session_at(node)->admitted;
        own += session_at(node)->admitted && strcmp(session_at(node)->tenant.key, tenant->key) == 0;
    }
    if (sessions->draining)
        snprintf(reason, VKF_REASON_SIZE, "it is stopping, and takes no new sessions");
    else if (all >= sessions->options->max_sessions)
        snprintf(reason, VKF_REASON_SIZE, "--max-sessions is %u and that many are open", all);
    else if (own >= sessions->options->max_tenant_sessions)
        snprintf(reason, VKF_REASON_SIZE, "--max-tenant-sessions is %u and %s has that many open", own, tenant->name);
    else
        return true;
    vkf_log(sessions->said_full ? VKF_LOG_INFO : VKF_LOG_WARN, "turning clients away: %s", reason);
    sessions->said_full = true;
    return false;
}

static void admit(struct vkf_session *session)
{
    session->admitted = true;
    vkf_note_send(session->control, VKF_NOTE_ADMITTED, NULL, -1);
    vkf_info("session %" PRIu64 ": started as process %d for %s", session->number, session->process.pid,
             session->tenant.name);
}

/* A worker has this one thing to say, so one that its client has subverted cannot keep the loop busy. */
static void on_note(uv_poll_t *notes, VKF_UNUSED int status, VKF_UNUSED int events)
{
    struct vkf_session *session = VKF_CONTAINER_OF(notes, struct vkf_session, notes);
    struct vkf_note note;
    char reason[VKF_REASON_SIZE];

    uv_poll_stop(notes);
    if (!vkf_note_receive(session->control, &note, NULL) || note.type != VKF_NOTE_PROVED)
        return;
    if (has_room(session->owner, &session->tenant, reason))
        admit(session);
    else
        vkf_note_send(session->control, VKF_NOTE_REFUSED, reason, -1);
}

/* A recorded ClientHello is enough to start a worker. The oldest makes way, since a real client is done in no time, and
 * of the newcomer's own tenant if there is one. */
static void bound_handshakes(struct vkf_sessions *sessions, const struct vkf_session *newcomer)
{
    struct vkf_session *oldest = NULL;
    struct vkf_session *oldest_own = NULL;
    uint32_t count = 0;

    vkf_list_for_each (node, &sessions->open) {
        struct vkf_session *session = session_at(node);
        if (session->admitted || session->killed_by_daemon || session == newcomer)
            continue;
        if (count++ == 0)
            oldest = session;
        if (!oldest_own && strcmp(session->tenant.key, newcomer->tenant.key) == 0)
            oldest_own = session;
    }
    if (oldest && count >= sessions->options->max_handshakes)
        kill_worker(oldest_own ? oldest_own : oldest);
}

static void send_settings(const struct vkf_session *session, const struct vkf_client *client)
{
    struct vkf_worker_settings settings = session->owner->options->worker;

    settings.tenant = client->tenant;
    settings.scheme = client->scheme;
    if (client->route.key)
        settings.key = *client->route.key;
    send(session->control, &settings, sizeof settings, MSG_DONTWAIT);
    explicit_bzero(&settings.key, sizeof settings.key);
}

/* Returns 0, or a libuv error after disposing of the session. */
static int start_worker(struct vkf_session *session, const struct vkf_client *client)
{
    int ends[] = {-1, -1};
    int result = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends)
                     ? uv_translate_sys_error(errno)
                     : uv_poll_init(session->owner->loop, &session->notes, ends[0]);

    session->control = ends[0];
    if (result == 0) {
        send_settings(session, client);
        result = spawn_worker(session, client->socket, ends[1]);
        if (result < 0)
            uv_close((uv_handle_t *)&session->process, close_notes);
    } else {
        destroy_session((uv_handle_t *)&session->notes);
    }
    close(ends[1]);
    return result;
}

bool vkf_sessions_start(struct vkf_sessions *sessions, const struct vkf_client *client, char reason[VKF_REASON_SIZE])
{
    /* Under TLS, only the worker's handshake shows that the client has the token, and only then can it be told. */
    const bool proved = client->scheme != VKF_SCHEME_TLS;
    if (proved && !has_room(sessions, &client->tenant, reason))
        return false;

    const uint64_t number = ++sessions->last_number;
    struct vkf_session *session = malloc(sizeof *session);
    if (session)
        *session = (struct vkf_session){.owner = sessions,
                                        .number = number,
                                        .scheme = client->scheme,
                                        .tenant = client->tenant,
                                        .id = client->route.session};

    const int result = session ? start_worker(session, client) : UV_ENOMEM;
    if (result != 0) {
        snprintf(reason, VKF_REASON_SIZE, "cannot start a worker: %s", uv_strerror(result));
        vkf_error("session %" PRIu64 ": %s", number, reason);
        return false;
    }
    vkf_list_append(&sessions->open, &session->node);
    sessions->count++;
    if (proved) {
        admit(session);
    } else {
        uv_poll_start(&session->notes, UV_READABLE, on_note);
        bound_handshakes(sessions, session);
    }
    return true;
}

static bool is_named_by(const struct vkf_session *session, const struct vkf_client *client)
{
    return vkf_scheme_is_resumable(client->scheme) && session->scheme == client->scheme &&
           memcmp(&session->id, &client->route.session, sizeof session->id) == 0 &&
           strcmp(session->tenant.key, client->tenant.key) == 0;
}

bool vkf_sessions_resume(struct vkf_sessions *sessions, const struct vkf_client *client)
{
    /* A worker that has only fallen behind still has its session, and the client will try again. */
    vkf_list_for_each (node, &sessions->open) {
        if (is_named_by(session_at(node), client) &&
            (vkf_note_send(session_at(node)->control, VKF_NOTE_CONNECTION, NULL, client->socket) ||
             (errno != EPIPE && errno != ECONNRESET)))
            return true;
    }
    return false;
}

void vkf_sessions_kill(struct vkf_sessions *sessions)
{
    vkf_list_for_each (node, &sessions->open)
        kill_worker(session_at(node));
}
