#include "server/daemon/worker_main.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "server/worker/door.h"
#include "server/worker/worker.h"

/* The client has been admitted, the process has one thread, and no driver is loaded yet. From here on, all that the
 * worker needs for its link is to receive sockets from the daemon and to use OpenSSL as it is already loaded. */
static int serve(const struct vkf_worker_settings *settings)
{
    const bool confined = vkf_confine(&settings->confinement, settings->tenant.key);

    return vkf_worker_run(vkf_scheme_is_resumable(settings->scheme) ? -1 : VKF_WORKER_SOCKET, settings,
                          confined ? NULL : "the server cannot confine its worker. Its log says why.");
}

_Noreturn void vkf_worker_main(const char *session, const char *daemon_pid)
{
    static struct vkf_worker_settings settings;
    char prefix[64];

    snprintf(prefix, sizeof prefix, "vkferryd: session %s", session);
    vkf_log_set_prefix(prefix);

    /* The signal does not come if the daemon died before this call. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != strtol(daemon_pid, NULL, 10)) {
        vkf_error("the daemon is gone");
        _exit(EXIT_FAILURE);
    }

    /* The daemon's own descriptors close on exec, but those that it inherited need not. */
    closefrom(VKF_WORKER_CONTROL + 1);
    /* Process lists would say "exe". */
    prctl(PR_SET_NAME, "vkferryd-worker");
    signal(SIGPIPE, SIG_IGN);
    /* Layers print on standard output, and _exit() flushes nothing. */
    setvbuf(stdout, NULL, _IOLBF, 0);

    if (read(VKF_WORKER_CONTROL, &settings, sizeof settings) != sizeof settings) {
        vkf_error("the daemon sent no settings");
        _exit(EXIT_FAILURE);
    }
    if (vkf_scheme_is_resumable(settings.scheme) && !vkf_door_admit(&settings, VKF_WORKER_SOCKET, VKF_WORKER_CONTROL))
        _exit(EXIT_FAILURE);
    _exit(serve(&settings));
}
