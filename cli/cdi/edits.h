/* What a CDI device puts into a container, and its form as a specification. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

#include "protocol/transport/address.h"

/* One label is a valid prefix, and claims nobody's domain. */
#define VKF_CDI_KIND "vkferry/gpu"

enum { VKF_CDI_MOST_MOUNTS = 16, VKF_CDI_MOST_VARIABLES = 5 };

struct vkf_cdi_mount {
    char host[PATH_MAX];
    char container[PATH_MAX];
};

struct vkf_cdi_edits {
    struct vkf_cdi_mount mounts[VKF_CDI_MOST_MOUNTS];
    size_t mount_count;
    char variables[VKF_CDI_MOST_VARIABLES][PATH_MAX]; /* NAME=VALUE */
    size_t variable_count;
};

/* These four log a failure. */
bool vkf_cdi_mount(struct vkf_cdi_edits *edits, const char *host, const char *container);
bool vkf_cdi_set(struct vkf_cdi_edits *edits, const char *variable, const char *value);

/* This installation's drivers, their manifests and the command. */
bool vkf_cdi_add_client(struct vkf_cdi_edits *edits);

/* The way to a server. `token_file` may be NULL. */
bool vkf_cdi_add_server(struct vkf_cdi_edits *edits, const struct vkf_address *address, const char *token_file);

void vkf_cdi_print(FILE *out, const struct vkf_cdi_edits *edits, const char *name);
