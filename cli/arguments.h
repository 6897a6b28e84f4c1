/* What the subcommands share in reading their command lines. */
#pragma once

#include <getopt.h>

/* As getopt_long(), for long options and -h, and stopping at the first other word. A mistake is logged, and comes back
 * as '?'. `argv[0]` is the subcommand's name. */
int vkf_next_option(int argc, char **argv, const struct option *options);

/* Logs a mistake, and where to find help. Returns VKF_EXIT_USAGE. */
int vkf_refuse_arguments(char **argv, const char *format, ...) __attribute__((format(printf, 2, 3)));
