/* The first steps of a worker process, which the daemon starts as `vkferryd --worker SESSION DAEMON_PID`. */
#pragma once

#define VKF_WORKER_ARGUMENT "--worker"

/* The client's connection, and a socket of packets to the daemon, of which the first is a vkf_worker_settings. */
enum { VKF_WORKER_SOCKET = 3, VKF_WORKER_CONTROL = 4 };

_Noreturn void vkf_worker_main(const char *session, const char *daemon_pid);
