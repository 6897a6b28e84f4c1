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
#include "server/daemon/spawn.h"
#include "server/worker/notes.h"

static void destroy_session(uv_handle_t *notes)
{
    struct vkf_daemon_session *session = VKF_CONTAINER_OF(notes, struct vkf_daemon_session, notes);

    close(session->control);
    vkf_account_finish(&session->account);
    free(session);
}

static void close_notes(uv_handle_t *process)
{
    uv_close((uv_handle_t *)&VKF_CONTAINER_OF(process, struct vkf_daemon_session, process)->notes, destroy_session);
}

/* A worker that exits has given its own reason. */
static enum vkf_ending log_end(const struct vkf_daemon_session *session, int64_t status, int signal_number)
{
    const char *name = sigabbrev_np(signal_number);

    if (!signal_number) {
        vkf_log_about(session->number, VKF_LOG_INFO,
                      "ended with status %" PRId64 " after %.1f s, with %" PRIu64 " bytes received and %" PRIu64
                      " sent",
                      status, (double)(uv_now(session->owner->loop) - session->started_at) / 1000,
                      session->account.counters[VKF_BYTES_RECEIVED], session->account.counters[VKF_BYTES_SENT]);
        return status == 0 ? VKF_ENDING_CLOSED : VKF_ENDING_FAILED;
    }
    if (session->killed_by_daemon && signal_number == SIGKILL) {
        vkf_log_about(session->number, VKF_LOG_INFO, "ended by the daemon");
        return VKF_ENDING_STOPPED;
    }
    vkf_log_about(session->number, VKF_LOG_ERROR, "the worker died of SIG%s (%s)", name ? name : "RT",
                  strsignal(signal_number));
    return VKF_ENDING_CRASHED;
}

static void on_worker_exit(uv_process_t *process, int64_t status, int signal_number)
{
    struct vkf_daemon_session *session = VKF_CONTAINER_OF(process, struct vkf_daemon_session, process);
    struct vkf_sessions *sessions = session->owner;

    vkf_account_update(&session->account, &sessions->ledger);
    const enum vkf_ending ending = log_end(session, status, signal_number);
    sessions->ledger.endings[ending] += session->admitted;
    sessions->ledger.crashes += ending == VKF_ENDING_CRASHED;
    vkf_list_remove(&session->node);
    uv_poll_stop(&session->notes);
    uv_close((uv_handle_t *)process, close_notes);
    sessions->said_full &= !session->admitted;
    if (--sessions->count == 0)
        sessions->on_last_ended(sessions);
}

static void kill_worker(struct vkf_daemon_session *session)
{
    session->killed_by_daemon = true;
    uv_process_kill(&session->process, SIGKILL);
}

static bool has_room(struct vkf_sessions *sessions, const struct vkf_tenant *tenant, char reason[VKF_REASON_SIZE])
{
    uint32_t all = 0;
    uint32_t own = 0;

    vkf_list_for_each (node, &sessions->open) {
        all += vkf_session_at(node)->admitted;
        own += vkf_session_at(node)->admitted && strcmp(vkf_session_at(node)->tenant.key, tenant->key) == 0;
    }
    if (sessions->draining) {
        snprintf(reason, VKF_REASON_SIZE, VKF_STOPPING);
        sessions->ledger.refusals[VKF_REFUSAL_DRAINING]++;
    } else if (all >= sessions->options->max_sessions) {
        snprintf(reason, VKF_REASON_SIZE, "--max-sessions is %u and that many are open", all);
        sessions->ledger.refusals[VKF_REFUSAL_FULL]++;
    } else if (own >= sessions->options->max_tenant_sessions) {
        snprintf(reason, VKF_REASON_SIZE, "--max-tenant-sessions is %u and %s has that many open", own, tenant->name);
        sessions->ledger.refusals[VKF_REFUSAL_TENANT_FULL]++;
    } else {
        return true;
    }
    vkf_log(sessions->said_full ? VKF_LOG_INFO : VKF_LOG_WARN, "turning clients away: %s", reason);
    sessions->said_full = true;
    return false;
}

static void admit(struct vkf_daemon_session *session)
{
    session->admitted = true;
    vkf_note_send(session->control, VKF_NOTE_ADMITTED, NULL, -1);
    session->owner->ledger.started++;
    vkf_log_about(session->number, VKF_LOG_INFO, "started as process %d for %s, from %s%s%s", session->process.pid,
                  session->tenant.name, session->client, *session->id_text ? ", with the id " : "", session->id_text);
}

/* A worker has this one thing to say, so one that its client has subverted cannot keep the loop busy. */
static void on_note(uv_poll_t *notes, VKF_UNUSED int status, VKF_UNUSED int events)
{
    struct vkf_daemon_session *session = VKF_CONTAINER_OF(notes, struct vkf_daemon_session, notes);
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
static void bound_handshakes(struct vkf_sessions *sessions, const struct vkf_daemon_session *newcomer)
{
    struct vkf_daemon_session *oldest = NULL;
    struct vkf_daemon_session *oldest_own = NULL;
    uint32_t count = 0;

    vkf_list_for_each (node, &sessions->open) {
        struct vkf_daemon_session *session = vkf_session_at(node);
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

static int spawn_worker(struct vkf_daemon_session *session, const struct vkf_client *client, const int control[2])
{
    struct vkf_worker_settings settings = session->owner->options->worker;
    char number[24];
    const struct vkf_spawn spawn = {.session = number,
                                    .settings = &settings,
                                    .client = client->socket,
                                    .tally = vkf_account_init(&session->account),
                                    .control = {control[0], control[1]},
                                    .on_exit = on_worker_exit};

    snprintf(number, sizeof number, "%" PRIu64, session->number);
    settings.tenant = client->tenant;
    settings.scheme = client->scheme;
    settings.has_tally = spawn.tally >= 0;
    if (client->route.key)
        settings.key = *client->route.key;

    const int result = vkf_spawn_worker(session->owner->loop, &session->process, &spawn);
    explicit_bzero(&settings.key, sizeof settings.key);
    if (spawn.tally >= 0)
        close(spawn.tally);
    return result;
}

/* Returns 0, or a libuv error after disposing of the session. */
static int start_worker(struct vkf_daemon_session *session, const struct vkf_client *client)
{
    int ends[] = {-1, -1};
    int result = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends)
                     ? uv_translate_sys_error(errno)
                     : uv_poll_init(session->owner->loop, &session->notes, ends[0]);

    session->control = ends[0];
    if (result < 0) {
        close(ends[1]);
        destroy_session((uv_handle_t *)&session->notes);
        return result;
    }
    result = spawn_worker(session, client, ends);
    if (result < 0)
        uv_close((uv_handle_t *)&session->process, close_notes);
    return result;
}

static struct vkf_daemon_session *create_session(struct vkf_sessions *sessions, const struct vkf_client *client)
{
    struct vkf_daemon_session *session = malloc(sizeof *session);
    if (!session)
        return NULL;

    *session = (struct vkf_daemon_session){.owner = sessions,
                                           .number = sessions->last_number,
                                           .started_at = uv_now(sessions->loop),
                                           .scheme = client->scheme,
                                           .tenant = client->tenant,
                                           .id = client->route.session};
    vkf_peer_name(client->socket, session->client);
    for (size_t i = 0; vkf_scheme_is_resumable(client->scheme) && i < sizeof session->id.bytes; i++)
        sprintf(session->id_text + 2 * i, "%02x", session->id.bytes[i]);
    return session;
}

bool vkf_sessions_start(struct vkf_sessions *sessions, const struct vkf_client *client, char reason[VKF_REASON_SIZE])
{
    /* Under TLS, only the worker's handshake shows that the client has the token, and only then can it be told. */
    const bool proved = client->scheme != VKF_SCHEME_TLS;
    if (proved && !has_room(sessions, &client->tenant, reason))
        return false;

    const uint64_t number = ++sessions->last_number;
    struct vkf_daemon_session *session = create_session(sessions, client);
    const int result = session ? start_worker(session, client) : UV_ENOMEM;
    if (result != 0) {
        snprintf(reason, VKF_REASON_SIZE, "cannot start a worker: %s", uv_strerror(result));
        vkf_log_about(number, VKF_LOG_ERROR, "%s", reason);
        sessions->ledger.refusals[VKF_REFUSAL_NO_WORKER]++;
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

static bool is_named_by(const struct vkf_daemon_session *session, const struct vkf_client *client)
{
    return vkf_scheme_is_resumable(client->scheme) && session->scheme == client->scheme &&
           memcmp(&session->id, &client->route.session, sizeof session->id) == 0 &&
           strcmp(session->tenant.key, client->tenant.key) == 0;
}

bool vkf_sessions_resume(struct vkf_sessions *sessions, const struct vkf_client *client)
{
    /* A worker that has only fallen behind still has its session, and the client will try again. */
    vkf_list_for_each (node, &sessions->open) {
        if (is_named_by(vkf_session_at(node), client) &&
            (vkf_note_send(vkf_session_at(node)->control, VKF_NOTE_CONNECTION, NULL, client->socket) ||
             (errno != EPIPE && errno != ECONNRESET))) {
            sessions->ledger.reconnections++;
            return true;
        }
    }
    return false;
}

void vkf_sessions_update(struct vkf_sessions *sessions)
{
    vkf_list_for_each (node, &sessions->open)
        vkf_account_update(&vkf_session_at(node)->account, &sessions->ledger);
}

void vkf_sessions_kill(struct vkf_sessions *sessions)
{
    vkf_list_for_each (node, &sessions->open)
        kill_worker(vkf_session_at(node));
}
