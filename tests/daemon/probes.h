/* Looks at a daemon from outside, through its sockets and /proc. Nothing here gets as far as the hello. */
#pragma once

#include "tests/support/check.h"
#include "tests/support/environment.h"
#include "tests/support/server.h"

#define vkf_await(condition)                                                                                           \
    for (uint64_t since = vkf_rig_now_ms(); !(condition); vkf_rig_sleep_ms(2))                                         \
        if (vkf_rig_now_ms() - since > VKF_RIG_PATIENCE_MS)                                                            \
    vkf_fail("this never came true: %s", #condition)

/* A client whose worker is still waiting for the hello. */
struct vkf_probe_session {
    int socket;
    pid_t worker;
};

int vkf_probe_connect(const char *address);

/* The same, and sends what begins a new session: the opening over plain TCP, or else the preamble. */
int vkf_probe_call(const char *address);

/* Returns once the worker has set itself up. */
struct vkf_probe_session vkf_probe_open_session(const struct vkf_rig_server *server);

/* Waits for the other end to close, then closes this one. */
void vkf_probe_await_hangup(int socket);

void vkf_probe_await_log(struct vkf_rig_process *process, const char *text);

/* Expects the status, and `cause` on standard error. */
void vkf_probe_assert_fails(const struct vkf_rig_command *command, int status, const char *cause);

/* /proc/PID/NAME with a newline before it and in place of each NUL; empty if the process is gone. For free(). */
char *vkf_probe_process_file(pid_t pid, const char *name);

/* Whether the process exists and is no zombie. */
bool vkf_probe_is_alive(pid_t pid);

bool vkf_probe_exists(const char *path);
