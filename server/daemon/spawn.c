#include "server/daemon/spawn.h"

#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "server/daemon/worker_main.h"
#include "vkferry/macros.h"

static uv_stdio_container_t pass_on(int descriptor)
{
    return (uv_stdio_container_t){.flags = descriptor < 0 ? UV_IGNORE : UV_INHERIT_FD, .data.fd = descriptor};
}

int vkf_spawn_worker(uv_loop_t *loop, uv_process_t *process, const struct vkf_spawn *spawn)
{
    char daemon_pid[24];
    uv_stdio_container_t descriptors[] = {
        [STDIN_FILENO] = pass_on(-1),
        [STDOUT_FILENO] = pass_on(STDOUT_FILENO),
        [STDERR_FILENO] = pass_on(STDERR_FILENO),
        [VKF_WORKER_SOCKET] = pass_on(spawn->client),
        [VKF_WORKER_CONTROL] = pass_on(spawn->control[1]),
        [VKF_WORKER_TALLY] = pass_on(spawn->tally),
    };
    const uv_process_options_t options = {
        /* This is the running program even after an upgrade has replaced its file. */
        .file = "/proc/self/exe",
        .args = (char *[]){"vkferryd", VKF_WORKER_ARGUMENT, (char *)spawn->session, daemon_pid, NULL},
        /* Out of the terminal's reach, so that Ctrl-C starts the grace period and ends no session. */
        .flags = UV_PROCESS_DETACHED,
        .stdio = descriptors,
        .stdio_count = VKF_COUNT(descriptors),
        .exit_cb = spawn->on_exit,
    };

    snprintf(daemon_pid, sizeof daemon_pid, "%d", getpid());
    send(spawn->control[0], spawn->settings, sizeof *spawn->settings, MSG_DONTWAIT);
    const int result = uv_spawn(loop, process, &options);
    close(spawn->control[1]);
    return result;
}
