/* Confines a worker before it loads a driver. docs/security.md says what that protects. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#include "protocol/support/log.h"

enum vkf_exception_kind { VKF_ALLOW_READ = 1, VKF_ALLOW_WRITE, VKF_ALLOW_CALL };

/* The operator's choices. It holds no pointers, so that it can be sent to a worker. Zeroed, it is the default. */
struct vkf_confinement {
    bool off;
    char token_file[PATH_MAX]; /* or empty */
    char cache[PATH_MAX];      /* holds a folder for each tenant; empty for none */
    char exceptions[8192];     /* each is a byte for its kind, its text and a NUL */
};

/* For the daemon. Returns false with the cause logged. */
bool vkf_confinement_allow(struct vkf_confinement *confinement, enum vkf_exception_kind kind, const char *text);

/* For the daemon, once the flags are in. Settles the cache's place, and logs what this machine cannot protect. */
void vkf_confinement_prepare(struct vkf_confinement *confinement, enum vkf_log_level level);

/* For a worker that has one thread. `tenant` names its cache folder. After a failure, which is logged, the process is
 * confined in part and must not serve. */
bool vkf_confine(const struct vkf_confinement *confinement, const char *tenant);
