/* A private vkferryd, on a loopback port of the kernel's choice or on a unix socket in the scratch folder. */
#pragma once

#include "tests/support/process.h"
#include "tests/support/variant.h"

#define VKF_RIG_TOKEN "0123456789abcdefghijklmnopqrstuvwxyz"

/* All zero gives lavapipe over TCP. */
struct vkf_rig_server_options {
    const struct vkf_rig_driver *driver;
    bool unix_socket;
    bool tls;                       /* with VKF_RIG_TOKEN, unless the arguments name another file */
    bool checked;                   /* with the Khronos validation layer, which must then stay silent */
    const char *const *arguments;   /* more arguments for the daemon */
    const char *const *environment; /* changes, as vkf_rig_set_environment() takes them */
};

struct vkf_rig_server {
    struct vkf_rig_process process; /* process.pid is the daemon's; all its output goes to process.err */
    char *address;
    char *variable; /* "VKFERRY_SERVER=" and the address */
    const struct vkf_rig_driver *driver;
    bool checked;
    unsigned complaints_seen;
};

/* Variables that give a child this server's device and no other. For VKF_STRINGS(). */
#define VKF_RIG_CLIENT_VARIABLES(server) ("VK_DRIVER_FILES=" VKF_RIG_MANIFEST), (server)->variable

/* Returns once the daemon listens. A TLS server sets VKFERRY_TOKEN_FILE, to a file with VKF_RIG_TOKEN.
 * `options` may be NULL. */
struct vkf_rig_server *vkf_rig_server_start(const struct vkf_rig_server_options *options);

/* Ends the daemon, if the test has not, and its workers; checks the layer of a checked server; frees `server`. */
void vkf_rig_server_stop(struct vkf_rig_server *server);

/* The options that the running variant asks for. */
struct vkf_rig_server_options vkf_rig_variant_server_options(void);

/* The variant's server, started at first use. At exit it is stopped, and its log is printed. */
struct vkf_rig_server *vkf_rig_shared_server(void);

/* All that the daemon and its workers have written so far, for free(). */
char *vkf_rig_server_log(const struct vkf_rig_server *server);

/* Counts the daemon's child processes, and stores the ids of the first `capacity`. */
size_t vkf_rig_server_workers(const struct vkf_rig_server *server, pid_t *pids, size_t capacity);

/* Waits until there are exactly `count` of them. */
void vkf_rig_server_await_workers(const struct vkf_rig_server *server, size_t count);

/* For a checked server that has had a session: fails unless the layer is loaded and has no new complaint. */
void vkf_rig_server_check_layer(struct vkf_rig_server *server);
