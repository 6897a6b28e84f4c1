#include <stdio.h>
#include <stdlib.h>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/doctor/checks.h"
#include "cli/doctor/findings.h"
#include "cli/doctor/loader.h"
#include "cli/server.h"

static const char help[] = "Usage: vkferry doctor [--server ADDRESS] [--device LIST] [--program PROGRAM]\n"
                           "Check the installation and the way to a server, and measure the link.\n"
                           "\n"
                           "  --server ADDRESS   the server (default: $VKFERRY_SERVER, or else the one\n"
                           "                     at this user's or the system's default socket)\n"
                           "  --device LIST      which of its devices (default: $VKFERRY_DEVICE, or all)\n"
                           "  --program PROGRAM  also check that there is a driver for its architecture\n"
                           "  --help             show this text\n"
                           "\n"
                           "The exit status is 1 if a check has failed. Warnings leave it at 0.\n";

/* What does not depend on a failed check is still checked. */
static bool examine(const char *server, const char *program)
{
    char manifest[PATH_MAX];
    char cause[3 * VKF_CAUSE_SIZE];
    struct vkf_address address;

    const bool has_loader = vkf_check_loader();
    const bool installed = vkf_check_installation(manifest);
    const bool fits = !installed || !program || vkf_check_program(program, manifest);
    const bool reachable = vkf_server_find(&address, server, cause, sizeof cause)
                               ? vkf_check_server(&address)
                               : vkf_found_broken("connection", "%s", cause);
    const bool works = has_loader && installed && reachable && vkf_check_session(&address, manifest);
    vkf_check_page_tracking();
    return works && fits;
}

int vkf_command_doctor(int argc, char **argv)
{
    static const struct option options[] = {{"server", required_argument, NULL, 's'},
                                            {"device", required_argument, NULL, 'd'},
                                            {"program", required_argument, NULL, 'p'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    const char *server = NULL;
    const char *program = NULL;

    for (int option; (option = vkf_next_option(argc, argv, options)) != -1;) {
        if (option == '?')
            return VKF_EXIT_USAGE;
        if (option == 'h') {
            fputs(help, stdout);
            return EXIT_SUCCESS;
        }
        if (option == 'd')
            setenv("VKFERRY_DEVICE", optarg, true);
        server = option == 's' ? optarg : server;
        program = option == 'p' ? optarg : program;
    }
    if (optind < argc)
        return vkf_refuse_arguments(argv, "unexpected argument \"%s\"; an address goes after --server", argv[optind]);
    return examine(server, program) ? EXIT_SUCCESS : EXIT_FAILURE;
}
