#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "protocol/support/log.h"
#include "vkferry/macros.h"

static const struct {
    const char *name;
    const char *summary;
    int (*run)(int argc, char **argv);
} commands[] = {
    {"run", "run a program on a server's Vulkan device", vkf_command_run},
    {"doctor", "check the installation and a server, and explain what fails", vkf_command_doctor},
    {"status", "show a daemon's sessions", vkf_command_status},
    {"token", "make a token for tls://", vkf_command_token},
    {"cdi", "write a CDI specification, for containers", vkf_command_cdi},
};

static void print_help(FILE *stream)
{
    fputs("Usage: vkferry COMMAND [ARGUMENT]...\n"
          "       vkferry --help | --version\n"
          "\n"
          "Commands:\n",
          stream);
    for (size_t i = 0; i < VKF_COUNT(commands); i++)
        fprintf(stream, "  %-8s %s\n", commands[i].name, commands[i].summary);
    fputs("\n`vkferry COMMAND --help` describes a command.\n", stream);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return VKF_EXIT_USAGE;
    }
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0) {
        print_help(stdout);
        return EXIT_SUCCESS;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("vkferry " VKF_VERSION);
        return EXIT_SUCCESS;
    }
    for (size_t i = 0; i < VKF_COUNT(commands); i++) {
        if (strcmp(argv[1], commands[i].name) == 0)
            return commands[i].run(argc - 1, argv + 1);
    }
    vkf_error("unknown %s \"%s\". Try `vkferry --help`.", argv[1][0] == '-' ? "option" : "command", argv[1]);
    return VKF_EXIT_USAGE;
}
