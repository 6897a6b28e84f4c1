#include "server/worker/session.h"

#include <stdarg.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include "protocol/link/control.h"
#include "protocol/support/log.h"

bool vkf_session_init(struct vkf_session *session, int socket, const struct vkf_worker_settings *settings,
                      struct vkf_tally *tally)
{
    session->settings = settings;
    session->tally = tally;
    session->spin = VKF_SPIN_INIT;
    pthread_mutex_init(&session->download_lock, NULL);
    vkf_table_init(&session->table);
    return vkf_channel_init(&session->channel, socket);
}

static uint64_t total_of(const struct vkf_traffic *traffic)
{
    uint64_t total = 0;

    for (size_t kind = 0; kind < VKF_KIND_COUNT; kind++)
        total += traffic->wire[kind];
    return total;
}

void vkf_session_tally_traffic(struct vkf_session *session)
{
    session->tally->counters[VKF_BYTES_RECEIVED] = total_of(&session->channel.receiver.traffic);
    session->tally->counters[VKF_BYTES_SENT] = total_of(&session->channel.sender.traffic);
}

bool vkf_session_fail(struct vkf_session *session, const char *format, ...)
{
    if (atomic_exchange(&session->failed, true))
        return false;

    char reason[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    vkf_error("%s", reason);
    eventfd_write(session->failure_event, 1);
    vkf_control_send_failure(&session->channel, reason);
    vkf_channel_shut(&session->channel, SHUT_WR);
    return false;
}

void vkf_session_send(struct vkf_session *session, enum vkf_kind kind, struct vkf_writer *message,
                      enum vkf_urgency urgency)
{
    vkf_put_length(message, 2 * sizeof(uint32_t));
    if (message->failed)
        vkf_session_fail(session, "a message to the client does not fit in memory, or passes the limit");
    else if (!session->failed)
        vkf_channel_send(&session->channel, kind, message->bytes, message->size, urgency);
}
