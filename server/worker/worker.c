#include "server/worker/worker.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/eventfd.h>

#include "protocol/stream/stream.h"
#include "protocol/support/log.h"
#include "server/worker/call.h"
#include "server/worker/door.h"
#include "server/worker/greeting.h"
#include "server/worker/intake.h"
#include "server/worker/watcher.h"

static void serve(struct vkf_session *session, struct vkf_watcher *watcher)
{
    static struct vkf_call call;
    struct vkf_message message;

    /* After a failure the rest is read and dropped: closing with input unread would reset the connection, and the
     * client might never see the reason. */
    while (vkf_intake_next(session, &message)) {
        vkf_watcher_rouse(watcher);
        if (!session->failed)
            vkf_call_serve(&call, session, &message);
    }
}

int vkf_worker_run(int client_socket, const struct vkf_worker_settings *settings, struct vkf_tally *tally,
                   const char *refusal)
{
    static struct vkf_session session;
    static struct vkf_watcher watcher;

    vkf_pool_init(&session.pool);
    session.failure_event = eventfd(0, EFD_CLOEXEC);
    if (!vkf_session_init(&session, client_socket, settings, tally) || session.failure_event < 0 ||
        (vkf_scheme_is_resumable(settings->scheme) && !vkf_door_open(&session.channel)) ||
        !vkf_watcher_start(&watcher, &session)) {
        vkf_error("cannot start: %s", strerror(errno));
        return EXIT_FAILURE;
    }

    if (refusal)
        vkf_session_fail(&session, "%s", refusal);
    else
        vkf_greet(&session);
    vkf_session_tally_traffic(&session);
    serve(&session, &watcher);
    vkf_session_tally_traffic(&session);
    if (!session.channel.ended)
        vkf_session_fail(&session, "cannot serve the client: %s", vkf_channel_error(&session.channel));

    /* A device that the client left open may never go idle, so it goes with the process. */
    if (session.instance && session.device_count == 0)
        session.vk.DestroyInstance(session.instance, NULL);
    vkf_stream_announce_exit(&session.channel);
    return session.failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
