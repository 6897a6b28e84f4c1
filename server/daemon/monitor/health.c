#include "server/daemon/monitor/health.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "protocol/link/control.h"
#include "protocol/support/log.h"
#include "server/daemon/spawn.h"
#include "server/daemon/worker_main.h"

/* While a survey runs, the last verdict stands if it is at most this many intervals old. A checker that asks steadily
 * then never waits. */
enum { STALE_INTERVALS = 3 };

VKF_PRINTF(2) static void pronounce(struct vkf_health *health, const char *format, ...)
{
    char fault[sizeof health->fault];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(fault, sizeof fault, format, arguments);
    va_end(arguments);
    if (*fault && strcmp(fault, health->fault) != 0)
        vkf_error("the devices are out of order: %s", fault);
    else if (!*fault && *health->fault)
        vkf_log(VKF_LOG_NOTICE, "the devices work again");
    memcpy(health->fault, fault, sizeof fault);
    health->has_verdict = true;
    health->verdict_at = uv_now(health->deadline.loop);
}

static uint32_t count_named(const struct vkf_device_names *names, const char *name)
{
    uint32_t count = 0;

    for (uint32_t i = 0; i < names->count; i++)
        count += strcmp(names->items[i], name) == 0;
    return count;
}

/* Where a GPU has gone, a software device or another GPU is often left. */
static void compare_with_expected(struct vkf_health *health)
{
    for (uint32_t i = 0; i < health->expected.count && health->devices.count < health->expected.count; i++) {
        const char *name = health->expected.items[i];
        if (count_named(&health->devices, name) < count_named(&health->expected, name)) {
            pronounce(health, "%.200s is gone", name);
            return;
        }
    }
    health->expected = health->devices;
    pronounce(health, "%s", "");
}

static void judge(struct vkf_health *health, int64_t status, int signal_number)
{
    struct vkf_note note = {0};

    health->devices.count = 0;
    while (vkf_note_receive(health->control, &note, NULL) && note.type == VKF_NOTE_DEVICE &&
           health->devices.count < VKF_MAX_PHYSICAL_DEVICES)
        memcpy(health->devices.items[health->devices.count++], note.text, sizeof note.text);

    if (note.type == VKF_NOTE_FAULT)
        pronounce(health, "%s", note.text);
    else if (signal_number)
        pronounce(health, "the driver crashes (%s)", strsignal(signal_number));
    else if (status != 0 || health->devices.count == 0)
        pronounce(health, "a worker does not start. The log says why.");
    else
        compare_with_expected(health);
}

/* Only now can the handle serve another survey. */
static void on_closed(uv_handle_t *process)
{
    struct vkf_health *health = VKF_CONTAINER_OF(process, struct vkf_health, process);

    close(health->control);
    health->survey = VKF_SURVEY_NONE;
    health->on_verdict(health);
}

static void on_exit_of_survey(uv_process_t *process, int64_t status, int signal_number)
{
    struct vkf_health *health = VKF_CONTAINER_OF(process, struct vkf_health, process);

    uv_timer_stop(&health->deadline);
    if (health->survey == VKF_SURVEY_RUNNING)
        judge(health, status, signal_number);
    uv_close((uv_handle_t *)process, on_closed);
}

/* A worker that is stuck inside a kernel driver may never die, and no other is started until it has. */
static void on_overdue(uv_timer_t *timer)
{
    struct vkf_health *health = VKF_CONTAINER_OF(timer, struct vkf_health, deadline);

    health->survey = VKF_SURVEY_OVERDUE;
    health->devices.count = 0;
    uv_process_kill(&health->process, SIGKILL);
    pronounce(health, "the driver has not answered in %d s", VKF_WELCOME_SECONDS);
    health->on_verdict(health);
}

static void start_survey(struct vkf_health *health)
{
    struct vkf_worker_settings settings = health->options->worker;
    struct vkf_spawn spawn = {VKF_SURVEY, &settings, .client = -1, .tally = -1, .on_exit = on_exit_of_survey};

    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, spawn.control)) {
        pronounce(health, "cannot start a worker: %s", strerror(errno));
        return;
    }
    settings.tenant = (struct vkf_tenant){.key = VKF_SURVEY};
    health->control = spawn.control[0];
    health->survey = VKF_SURVEY_RUNNING;

    const int result = vkf_spawn_worker(health->deadline.loop, &health->process, &spawn);
    if (result == 0) {
        uv_timer_start(&health->deadline, on_overdue, VKF_WELCOME_SECONDS * UINT64_C(1000), 0);
        return;
    }
    pronounce(health, "cannot start a worker: %s", uv_strerror(result));
    uv_close((uv_handle_t *)&health->process, on_closed);
}

void vkf_health_init(struct vkf_health *health, uv_loop_t *loop, const struct vkf_options *options,
                     void (*on_verdict)(struct vkf_health *health))
{
    health->options = options;
    health->on_verdict = on_verdict;
    uv_timer_init(loop, &health->deadline);
}

static bool is_younger_than(const struct vkf_health *health, unsigned intervals)
{
    return health->has_verdict && uv_now(health->deadline.loop) - health->verdict_at <
                                      UINT64_C(1000) * intervals * health->options->health_seconds;
}

bool vkf_health_refresh(struct vkf_health *health)
{
    if (health->survey == VKF_SURVEY_NONE && !is_younger_than(health, 1))
        start_survey(health);
    return health->survey != VKF_SURVEY_RUNNING || is_younger_than(health, STALE_INTERVALS);
}
