/* Finds programs, and the other parts of this installation. */
#pragma once

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* On failure, `cause` says why and what to do. */
bool vkf_locate_manifest(char path[PATH_MAX], char *cause, size_t cause_size);

/* The manifest and those beside it for other architectures, between colons. For free(); NULL when out of memory. */
char *vkf_locate_manifests(const char *manifest);

/* Logs a failure. */
bool vkf_locate_daemon(char path[PATH_MAX]);

/* Searches PATH as a shell does: a name with a slash stands for itself, and a file that is not executable is taken only
 * if there is no better one. */
bool vkf_locate_program(const char *name, char path[PATH_MAX]);
