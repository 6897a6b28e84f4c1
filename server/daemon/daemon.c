#include "server/daemon/daemon.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
#include <uv.h>

#include "protocol/support/log.h"
#include "server/daemon/listeners.h"
#include "server/daemon/sessions.h"
#include "vkferry/macros.h"

/* A worker that is stuck inside a kernel driver may never die. */
enum { KILL_WAIT_MS = 5000 };

static const int stop_signals[] = {SIGTERM, SIGINT, SIGHUP};

struct daemon {
    const struct vkf_options *options;
    enum { SERVING, DRAINING, KILLING } phase;
    uv_loop_t loop;
    uv_signal_t signals[VKF_COUNT(stop_signals)];
    uv_timer_t deadline;
    struct vkf_sessions sessions;
    struct vkf_listeners listeners;
};

/* Progress is for a person. A program that asked for --ready-fd shares its standard error and wants it quiet. */
static enum vkf_log_level progress_level(const struct daemon *daemon)
{
    return daemon->options->ready_fd < 0 ? VKF_LOG_WARN : VKF_LOG_INFO;
}

static void on_last_session_ended(struct vkf_sessions *sessions)
{
    struct daemon *daemon = sessions->loop->data;

    if (daemon->phase != SERVING)
        uv_stop(&daemon->loop);
}

static void on_kill_wait_over(uv_timer_t *timer)
{
    struct daemon *daemon = timer->loop->data;

    vkf_warn("leaving %u worker(s) that SIGKILL has not ended yet", daemon->sessions.count);
    uv_stop(&daemon->loop);
}

static void end_sessions(struct daemon *daemon)
{
    daemon->phase = KILLING;
    vkf_log(progress_level(daemon), "ending %u open session(s)", daemon->sessions.count);
    vkf_sessions_kill(&daemon->sessions);
    uv_timer_start(&daemon->deadline, on_kill_wait_over, KILL_WAIT_MS, 0);
}

static void on_grace_over(uv_timer_t *timer)
{
    end_sessions(timer->loop->data);
}

static void drain(struct daemon *daemon)
{
    daemon->phase = DRAINING;
    vkf_listeners_finish(&daemon->listeners);
    if (daemon->sessions.count == 0) {
        uv_stop(&daemon->loop);
        return;
    }
    vkf_log(progress_level(daemon), "stopping: waiting up to %u s for %u open session(s). A second signal ends them.",
            daemon->options->grace_seconds, daemon->sessions.count);
    uv_timer_start(&daemon->deadline, on_grace_over, (uint64_t)daemon->options->grace_seconds * 1000, 0);
}

static void on_stop_signal(uv_signal_t *handle, VKF_UNUSED int signal_number)
{
    struct daemon *daemon = handle->loop->data;

    if (daemon->phase == SERVING)
        drain(daemon);
    else if (daemon->phase == DRAINING)
        end_sessions(daemon);
}

static bool is_ignored(int signal_number)
{
    struct sigaction action;

    return sigaction(signal_number, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

static int watch_signals(struct daemon *daemon)
{
    int result = 0;
    sigset_t none;

    for (size_t i = 0; i < VKF_COUNT(stop_signals) && result == 0; i++) {
        /* Under nohup. */
        if (stop_signals[i] == SIGHUP && is_ignored(SIGHUP))
            continue;
        result = uv_signal_init(&daemon->loop, &daemon->signals[i]);
        if (result == 0)
            result = uv_signal_start(&daemon->signals[i], on_stop_signal, stop_signals[i]);
    }
    signal(SIGPIPE, SIG_IGN);
    /* A mask is inherited, and could hide these signals and SIGCHLD. */
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    return result;
}

static void announce(const struct daemon *daemon)
{
    int ready_fd = daemon->options->ready_fd;

    for (size_t i = 0; i < daemon->listeners.count; i++) {
        char text[VKF_ADDRESS_TEXT_SIZE];

        vkf_address_format(&daemon->listeners.items[i].socket.address, text, sizeof text);
        vkf_log(progress_level(daemon), "listening on %s", text);
        if (ready_fd >= 0)
            dprintf(ready_fd, "%s\n", text);
    }
    if (ready_fd >= 0)
        close(ready_fd);
}

int vkf_daemon_run(const struct vkf_options *options)
{
    /* The handles stay open until the process ends, so that a late signal cannot change the exit status. */
    static struct daemon daemon;

    int result = uv_loop_init(&daemon.loop);
    if (result == 0)
        result = watch_signals(&daemon);
    if (result < 0) {
        vkf_error("cannot start: %s", uv_strerror(result));
        return EXIT_FAILURE;
    }
    daemon.options = options;
    daemon.loop.data = &daemon;
    daemon.sessions = (struct vkf_sessions){
        .loop = &daemon.loop,
        .settings = &options->worker,
        .limit = options->max_sessions,
        .on_last_ended = on_last_session_ended,
    };
    uv_timer_init(&daemon.loop, &daemon.deadline);

    if (!vkf_listeners_init(&daemon.listeners, &daemon.loop, options, &daemon.sessions)) {
        vkf_listeners_finish(&daemon.listeners);
        return EXIT_FAILURE;
    }
    announce(&daemon);
    uv_run(&daemon.loop, UV_RUN_DEFAULT);
    return EXIT_SUCCESS;
}
