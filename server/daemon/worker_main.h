/* The first steps of a worker process, which the daemon starts as `vkferryd --worker SESSION DAEMON_PID`. */
#pragma once

#define VKF_WORKER_ARGUMENT "--worker"

/* In place of a session's number: there is no client, and the worker is to survey the devices. */
#define VKF_SURVEY "survey"

/* The client's connection; a socket of packets to the daemon, of which the first is a vkf_worker_settings; the tally.
 */
enum { VKF_WORKER_SOCKET = 3, VKF_WORKER_CONTROL = 4, VKF_WORKER_TALLY = 5 };

_Noreturn void vkf_worker_main(const char *session, const char *daemon_pid);
