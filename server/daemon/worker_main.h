/* The first steps of a worker process, which the daemon starts as `vkferryd --worker SESSION DAEMON_PID`. */
#pragma once

#define VKF_WORKER_ARGUMENT "--worker"

enum { VKF_WORKER_SOCKET = 3 };

_Noreturn void vkf_worker_main(const char *session, const char *daemon_pid);
