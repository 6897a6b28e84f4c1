#include "server/daemon/worker_main.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "server/worker/door.h"
#include "server/worker/survey.h"
#include "server/worker/worker.h"

static struct vkf_tally *open_tally(const struct vkf_worker_settings *settings)
{
    static struct vkf_tally unread;
    if (!settings->has_tally)
        return &unread;

    void *page = mmap(NULL, sizeof unread, PROT_READ | PROT_WRITE, MAP_SHARED, VKF_WORKER_TALLY, 0);
    close(VKF_WORKER_TALLY);
    return page == MAP_FAILED ? &unread : page;
}

/* The client has been admitted, the process has one thread, and no driver is loaded yet. From here on, all that the
 * worker needs for its link is to receive sockets from the daemon and to use OpenSSL as it is already loaded. */
static int serve(const struct vkf_worker_settings *settings)
{
    struct vkf_tally *tally = open_tally(settings);
    const bool confined = vkf_confine(&settings->confinement, settings->tenant.key);

    return vkf_worker_run(vkf_scheme_is_resumable(settings->scheme) ? -1 : VKF_WORKER_SOCKET, settings, tally,
                          confined ? NULL : "the server cannot confine its worker. Its log says why.");
}

static int survey(const struct vkf_worker_settings *settings)
{
    return vkf_confine(&settings->confinement, settings->tenant.key)
               ? vkf_survey_for_daemon(settings->devices, VKF_WORKER_CONTROL)
               : EXIT_FAILURE;
}

_Noreturn void vkf_worker_main(const char *session, const char *daemon_pid)
{
    static struct vkf_worker_settings settings;
    const bool has_settings = recv(VKF_WORKER_CONTROL, &settings, sizeof settings, MSG_DONTWAIT) == sizeof settings;

    vkf_log_set_style((struct vkf_log_style){"vkferryd", strtoull(session, NULL, 10), settings.logs_json});

    /* The signal does not come if the daemon died before this call. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != strtol(daemon_pid, NULL, 10)) {
        vkf_error("the daemon is gone");
        _exit(EXIT_FAILURE);
    }

    /* The daemon's own descriptors close on exec, but those that it inherited need not. */
    closefrom(VKF_WORKER_TALLY + settings.has_tally);
    /* Process lists would say "exe". */
    prctl(PR_SET_NAME, "vkferryd-worker");
    signal(SIGPIPE, SIG_IGN);
    /* Layers print on standard output, and _exit() flushes nothing. */
    setvbuf(stdout, NULL, _IOLBF, 0);

    if (!has_settings) {
        vkf_error("the daemon sent no settings");
        _exit(EXIT_FAILURE);
    }
    if (strcmp(session, VKF_SURVEY) == 0) {
        close(VKF_WORKER_SOCKET);
        _exit(survey(&settings));
    }
    if (vkf_scheme_is_resumable(settings.scheme) && !vkf_door_admit(&settings, VKF_WORKER_SOCKET, VKF_WORKER_CONTROL))
        _exit(EXIT_FAILURE);
    _exit(serve(&settings));
}
