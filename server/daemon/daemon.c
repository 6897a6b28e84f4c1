#include "server/daemon/daemon.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <uv.h>

#include "protocol/stream/token.h"
#include "protocol/support/log.h"
#include "server/daemon/listeners.h"
#include "server/daemon/monitor/http.h"
#include "server/daemon/monitor/status.h"
#include "vkferry/macros.h"

/* A worker that is stuck inside a kernel driver may never die. */
enum { KILL_WAIT_MS = 5000 };

static const int stop_signals[] = {SIGTERM, SIGINT, SIGHUP};

struct daemon {
    const struct vkf_options *options;
    enum { STARTING, SERVING, DRAINING, KILLING } phase;
    int exit_status;
    uv_loop_t loop;
    uv_signal_t signals[VKF_COUNT(stop_signals)];
    uv_timer_t deadline;
    struct vkf_tenants tenants;
    struct vkf_sessions sessions;
    struct vkf_health health;
    struct vkf_status_desk status;
    struct vkf_http_desk http;
    struct vkf_arrivals arrivals;
    struct vkf_listeners listeners;
};

/* Progress is for a person. A program that asked for --ready-fd shares its standard error and wants it quiet. */
static enum vkf_log_level progress_level(const struct daemon *daemon)
{
    return daemon->options->ready_fd < 0 ? VKF_LOG_NOTICE : VKF_LOG_INFO;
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
    daemon->sessions.draining = true;
    vkf_listeners_drain(&daemon->listeners);
    vkf_desk_retry(&daemon->http.desk);
    vkf_systemd_notify("STOPPING=1\nEXTEND_TIMEOUT_USEC=%" PRIu64,
                       (daemon->options->grace_seconds * UINT64_C(1000) + 2 * KILL_WAIT_MS) * 1000);
    if (daemon->sessions.count == 0) {
        uv_stop(&daemon->loop);
        return;
    }
    vkf_log(progress_level(daemon), "stopping: waiting up to %u s for %u open session(s). A second signal ends them.",
            daemon->options->grace_seconds, daemon->sessions.count);
    uv_timer_start(&daemon->deadline, on_grace_over, (uint64_t)daemon->options->grace_seconds * 1000, 0);
}

static bool read_tokens(struct daemon *daemon, const char *consequence)
{
    const char *path = daemon->options->token_file;
    char cause[VKF_CAUSE_SIZE];

    if (vkf_tenants_read(&daemon->tenants, path, cause, sizeof cause))
        return true;
    vkf_error("cannot use the token file %s: %s.%s", vkf_token_path_to_show(path), cause, consequence);
    return false;
}

static bool read_first_tokens(struct daemon *daemon)
{
    if (!read_tokens(daemon, ""))
        return false;
    if (daemon->tenants.holders.count == 0)
        vkf_error("the token file %s holds no token. `vkferry token FILE` makes one.", daemon->options->token_file);
    return daemon->tenants.holders.count > 0;
}

static void reread_tokens(struct daemon *daemon)
{
    if (read_tokens(daemon, " The earlier tokens stay valid."))
        vkf_log(VKF_LOG_NOTICE, "read %zu token(s) from %s", daemon->tenants.holders.count,
                daemon->options->token_file);
}

static bool rereads_on(const struct daemon *daemon, int signal_number)
{
    return signal_number == SIGHUP && daemon->options->token_file;
}

static void on_signal(uv_signal_t *handle, int signal_number)
{
    struct daemon *daemon = handle->loop->data;

    if (rereads_on(daemon, signal_number))
        reread_tokens(daemon);
    else if (signal_number == SIGHUP && vkf_systemd_is_manager()) /* a reload, and no terminal that hangs up */
        vkf_log(VKF_LOG_NOTICE, "there is no --token-file to reread. Other changes need a restart.");
    else if (daemon->phase <= SERVING)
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
        if (stop_signals[i] == SIGHUP && is_ignored(SIGHUP) && !rereads_on(daemon, SIGHUP))
            continue;
        result = uv_signal_init(&daemon->loop, &daemon->signals[i]);
        if (result == 0)
            result = uv_signal_start(&daemon->signals[i], on_signal, stop_signals[i]);
    }
    signal(SIGPIPE, SIG_IGN);
    /* A mask is inherited, and could hide these signals and SIGCHLD. */
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    return result;
}

static void announce(const struct daemon *daemon, const struct vkf_listen_socket *listening)
{
    char text[VKF_ADDRESS_TEXT_SIZE];

    vkf_address_format(&listening->address, text, sizeof text);
    const char *scheme = listening->for_metrics ? "http" : "";
    const char *rest = listening->for_metrics ? strchr(text, ':') : text;
    vkf_log(progress_level(daemon), "%s on %s%s", listening->for_metrics ? "metrics" : "listening", scheme, rest);
    if (daemon->options->ready_fd >= 0)
        dprintf(daemon->options->ready_fd, "%s%s\n", scheme, rest);
}

static void start_serving(struct daemon *daemon)
{
    daemon->phase = SERVING;
    vkf_listeners_start(&daemon->listeners);
    for (int for_metrics = 0; for_metrics < 2; for_metrics++) {
        for (size_t i = 0; i < daemon->listeners.count; i++) {
            if (daemon->listeners.items[i].socket.for_metrics == for_metrics)
                announce(daemon, &daemon->listeners.items[i].socket);
        }
    }
    if (daemon->options->ready_fd >= 0)
        close(daemon->options->ready_fd);
    vkf_systemd_notify("READY=1");
}

/* A mistake in --device is to show at once, and not at the first client. */
static void on_verdict(struct vkf_health *health)
{
    struct daemon *daemon = VKF_CONTAINER_OF(health, struct daemon, health);

    if (daemon->phase != STARTING) {
        vkf_desk_retry(&daemon->http.desk);
    } else if (*health->fault) {
        daemon->exit_status = EXIT_FAILURE;
        uv_stop(&daemon->loop);
    } else {
        start_serving(daemon);
    }
}

static bool serves_metrics(const struct daemon *daemon)
{
    bool found = false;

    for (size_t i = 0; i < daemon->listeners.count; i++)
        found |= daemon->listeners.items[i].socket.for_metrics;
    return found;
}

static void start(struct daemon *daemon)
{
    const bool selects = *daemon->options->worker.devices;

    if (!selects)
        start_serving(daemon);
    /* The first survey also settles which devices are expected. */
    if ((selects || serves_metrics(daemon)) && vkf_health_refresh(&daemon->health))
        on_verdict(&daemon->health);
}

int vkf_daemon_run(const struct vkf_options *options)
{
    /* The handles stay open until the process ends, so that a late signal cannot change the exit status. */
    static struct daemon daemon;

    daemon.options = options;
    int result = uv_loop_init(&daemon.loop);
    if (result == 0)
        result = watch_signals(&daemon);
    if (result < 0) {
        vkf_error("cannot start: %s", uv_strerror(result));
        return EXIT_FAILURE;
    }
    if (options->token_file && !read_first_tokens(&daemon))
        return EXIT_FAILURE;
    daemon.loop.data = &daemon;
    daemon.sessions = (struct vkf_sessions){
        .loop = &daemon.loop,
        .options = options,
        .on_last_ended = on_last_session_ended,
    };
    vkf_list_init(&daemon.sessions.open);
    vkf_health_init(&daemon.health, &daemon.loop, options, on_verdict);
    vkf_status_desk_init(&daemon.status, &daemon.sessions);
    vkf_http_desk_init(&daemon.http, &daemon.sessions, &daemon.health);
    vkf_arrivals_init(&daemon.arrivals, &daemon.sessions, &daemon.tenants, &daemon.status.desk);
    uv_timer_init(&daemon.loop, &daemon.deadline);

    if (vkf_listeners_init(&daemon.listeners, &daemon.loop, options, &daemon.arrivals, &daemon.http.desk)) {
        start(&daemon);
        uv_run(&daemon.loop, UV_RUN_DEFAULT);
    } else {
        daemon.exit_status = EXIT_FAILURE;
    }
    vkf_listeners_finish(&daemon.listeners);
    return daemon.exit_status;
}
