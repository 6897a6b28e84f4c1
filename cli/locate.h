/* Finds programs, and the other parts of this installation. */
#pragma once

#include <limits.h>
#include <stdbool.h>

/* These two log a failure. */
bool vkf_locate_manifest(char path[PATH_MAX]);
bool vkf_locate_daemon(char path[PATH_MAX]);

/* Searches PATH as a shell does: a name with a slash stands for itself, and a file that is not executable is taken only
 * if there is no better one. */
bool vkf_locate_program(const char *name, char path[PATH_MAX]);
