/* The flags that confine and limit each worker. */
#pragma once

#include <getopt.h>

#include "server/worker/settings.h"

/* clang-format off */
#define VKF_WORKER_FLAGS(X) \
    X(UNCONFINED, "unconfined", no_argument) \
    X(ALLOW_READ, "allow-read", required_argument) \
    X(ALLOW_WRITE, "allow-write", required_argument) \
    X(ALLOW_CALL, "allow-call", required_argument) \
    X(CACHE, "cache", required_argument) \
    X(NO_SCRUB, "no-scrub", no_argument) \
    X(MAX_DEVICE_MEMORY, "max-device-memory", required_argument) \
    X(MAX_HOST_MEMORY, "max-host-memory", required_argument) \
    X(MAX_MESSAGE, "max-message", required_argument) \
    X(MAX_QUEUED, "max-queued", required_argument) \
    X(MAX_CHAIN, "max-chain", required_argument) \
    X(MAX_OBJECTS, "max-objects", required_argument) \
    X(MAX_DEVICES, "max-devices", required_argument) \
    X(MAX_SWAPCHAINS, "max-swapchains", required_argument) \
    X(MAX_THREADS, "max-threads", required_argument)
/* clang-format on */

/* They follow all other values of getopt_long(). */
#define VKF_WORKER_FLAG_CONSTANT(constant, name, argument) VKF_FLAG_##constant,
enum vkf_worker_flag { VKF_BEFORE_WORKER_FLAGS = 256, VKF_WORKER_FLAGS(VKF_WORKER_FLAG_CONSTANT) };

/* Entries for an array of struct option, each with a comma after it. */
#define VKF_WORKER_FLAG_OPTION(constant, name, argument) {name, argument, NULL, VKF_FLAG_##constant},

struct vkf_limits vkf_default_limits(void);

void vkf_worker_flags_print_help(void);

/* Returns false with the cause logged. */
bool vkf_worker_flags_apply(struct vkf_worker_settings *settings, enum vkf_worker_flag flag, const char *value);
