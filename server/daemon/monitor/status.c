#include "server/daemon/monitor/status.h"

#include <stdlib.h>

#include "generated/status.pb-c.h"
#include "protocol/link/control.h"
#include "protocol/status/inquiry.h"

static void describe(Vkf__Session *out, struct vkf_daemon_session *session)
{
    static char *const transports[] = {
        [VKF_SCHEME_UNIX] = "unix", [VKF_SCHEME_TCP] = "tcp", [VKF_SCHEME_TLS] = "tls", [VKF_SCHEME_VSOCK] = "vsock"};
    struct vkf_account *account = &session->account;

    vkf__session__init(out);
    out->number = session->number;
    out->id = session->id_text;
    out->tenant = session->tenant.name;
    out->client = session->client;
    out->transport = transports[session->scheme];
    out->worker = (uint32_t)session->process.pid;
    out->milliseconds = uv_now(session->owner->loop) - session->started_at;
    out->program = account->program;
    out->application = account->application;
    out->device = account->device;
    out->device_memory = account->device_memory;
    out->host_memory = account->host_memory;
    out->bytes_received = account->counters[VKF_BYTES_RECEIVED];
    out->bytes_sent = account->counters[VKF_BYTES_SENT];
    out->round_trips = account->counters[VKF_ROUND_TRIPS];
    out->submissions = account->counters[VKF_SUBMISSIONS];
    out->frames = account->counters[VKF_FRAMES_PRESENTED];
}

struct file_buffer {
    ProtobufCBuffer base;
    FILE *out;
};

static void append(ProtobufCBuffer *buffer, size_t size, const uint8_t *bytes)
{
    fwrite(bytes, 1, size, VKF_CONTAINER_OF(buffer, struct file_buffer, base)->out);
}

static void write_status(FILE *out, struct vkf_sessions *sessions, const struct vkf_desk_request *request,
                         Vkf__Session *described, Vkf__Session **listed)
{
    Vkf__Status status = VKF__STATUS__INIT;

    status.release = VKF_VERSION;
    status.oldest_version = VKF_OLDEST_VERSION;
    status.newest_version = VKF_NEWEST_VERSION;
    status.draining = sessions->draining;
    status.max_sessions = sessions->options->max_sessions;
    status.sessions = listed;
    vkf_sessions_update(sessions);
    vkf_list_for_each (node, &sessions->open) {
        struct vkf_daemon_session *session = vkf_session_at(node);
        status.open_sessions += session->admitted;
        if (session->admitted && (request->from_operator || strcmp(session->tenant.key, request->tenant.key) == 0))
            describe(listed[status.n_sessions++] = described++, session);
    }

    const struct vkf_status_header header = {VKF_INQUIRY_MAGIC, (uint32_t)vkf__status__get_packed_size(&status)};
    fwrite(&header, sizeof header, 1, out);
    vkf__status__pack_to_buffer(&status, &(struct file_buffer){{append}, out}.base);
}

static enum vkf_desk_outcome answer(struct vkf_desk *desk, const struct vkf_desk_request *request, FILE *out)
{
    struct vkf_sessions *sessions = VKF_CONTAINER_OF(desk, struct vkf_status_desk, desk)->sessions;
    if (request->size < sizeof(struct vkf_inquiry))
        return VKF_DESK_INCOMPLETE;

    Vkf__Session *described = calloc(sessions->count + (size_t)1, sizeof *described);
    Vkf__Session **listed = calloc(sessions->count + (size_t)1, sizeof(Vkf__Session *));
    if (described && listed && vkf_is_inquiry(request->bytes, request->size))
        write_status(out, sessions, request, described, listed);
    free(described);
    free(listed);
    return VKF_DESK_ANSWERED;
}

void vkf_status_desk_init(struct vkf_status_desk *status, struct vkf_sessions *sessions)
{
    *status = (struct vkf_status_desk){.desk = {.loop = sessions->loop, .answer = answer}, .sessions = sessions};
    vkf_list_init(&status->desk.visitors);
}
