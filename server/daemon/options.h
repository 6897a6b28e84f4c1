/* The daemon's command line. */
#pragma once

#include "protocol/transport/address.h"
#include "server/daemon/systemd.h"
#include "server/worker/settings.h"

enum { VKF_MAX_LISTEN_ADDRESSES = 16 };

struct vkf_options {
    struct vkf_address addresses[VKF_MAX_LISTEN_ADDRESSES];
    size_t address_count;
    struct vkf_passed_sockets passed;
    struct vkf_address metrics;
    bool has_metrics;
    bool insecure;
    const char *token_file; /* or NULL */
    uint32_t max_sessions, max_tenant_sessions, max_handshakes;
    uint32_t grace_seconds, health_seconds;
    int ready_fd;                      /* or -1 */
    struct vkf_worker_settings worker; /* what is the same for every session */
};

enum vkf_options_result {
    VKF_OPTIONS_SERVE,
    VKF_OPTIONS_LIST_DEVICES,
    VKF_OPTIONS_ANSWERED, /* the help or the version has been printed */
    VKF_OPTIONS_INVALID,  /* the cause has been logged */
};

enum vkf_options_result vkf_options_parse(struct vkf_options *options, int argc, char **argv);
