#include "cli/arguments.h"

#include <stdarg.h>
#include <stdio.h>

#include "cli/commands.h"
#include "protocol/support/log.h"

int vkf_refuse_arguments(char **argv, const char *format, ...)
{
    char cause[768];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    vkf_error("%s. Try `vkferry %s --help`.", cause, argv[0]);
    return VKF_EXIT_USAGE;
}

int vkf_next_option(int argc, char **argv, const struct option *options)
{
    const char *word = argv[optind];
    const int option = getopt_long(argc, argv, "+:h", options, NULL);

    if (option == ':')
        vkf_refuse_arguments(argv, "%s needs a value", word);
    if (option == '?')
        vkf_refuse_arguments(argv, "unknown option \"%s\"", word);
    return option == ':' ? '?' : option;
}
