#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/environment.h"
#include "cli/locate.h"
#include "cli/private_server.h"
#include "cli/program.h"
#include "cli/server.h"
#include "protocol/support/log.h"
#include "protocol/transport/address.h"

static const char help[] = "Usage: vkferry run [--server ADDRESS] [--device LIST] -- PROGRAM [ARGUMENT]...\n"
                           "Run a program on a server's Vulkan device, and exit with its status.\n"
                           "\n"
                           "  --server ADDRESS   unix:PATH, tls://HOST:PORT, tcp://HOST:PORT or\n"
                           "                     vsock://CID:PORT (default: $VKFERRY_SERVER)\n"
                           "  --device LIST      which of its devices: indices, UUIDs, PCI addresses or\n"
                           "                     parts of names (default: $VKFERRY_DEVICE, or all)\n"
                           "  --help             show this text\n"
                           "\n"
                           "tls:// takes its token from the file that VKFERRY_TOKEN_FILE names.\n"
                           "With no server named, a private one runs on this machine's drivers.\n";

struct request {
    bool help;
    const char *server; /* or NULL */
    char **program;
};

static bool parse_arguments(struct request *request, int argc, char **argv)
{
    static const struct option options[] = {{"server", required_argument, NULL, 's'},
                                            {"device", required_argument, NULL, 'd'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};

    for (int option; !request->help && (option = vkf_next_option(argc, argv, options)) != -1;) {
        if (option == '?')
            return false;
        if (option == 'd')
            setenv("VKFERRY_DEVICE", optarg, true);
        request->server = option == 's' ? optarg : request->server;
        request->help = option == 'h';
    }
    request->server = vkf_server_named(request->server);
    request->program = argv + optind;
    if (!request->help && optind == argc)
        vkf_refuse_arguments(argv, "no program to run");
    return request->help || optind < argc;
}

/* The program may change its working folder before it connects. A path that would grow too long stays relative. */
static void anchor_socket_path(struct vkf_address *address)
{
    char folder[VKF_ADDRESS_PATH_SIZE];
    char path[VKF_ADDRESS_PATH_SIZE];

    if (address->scheme != VKF_SCHEME_UNIX || address->path[0] == '/' || !getcwd(folder, sizeof folder))
        return;
    if ((size_t)snprintf(path, sizeof path, "%s/%s", folder, address->path) < sizeof path)
        snprintf(address->path, sizeof address->path, "%s", path);
}

static int run_on(const struct vkf_address *address, const char *manifest, char **program)
{
    char text[VKF_ADDRESS_TEXT_SIZE];

    if (!vkf_environment_for_client(manifest, vkf_address_format(address, text, sizeof text)))
        return VKF_EXIT_SETUP_FAILED;
    return vkf_program_run(program);
}

static int run_on_named_server(const char *server, const char *manifest, char **program)
{
    struct vkf_address address;
    char cause[VKF_CAUSE_SIZE];

    if (!vkf_address_parse(&address, server, cause, sizeof cause)) {
        vkf_error("cannot use the server address \"%s\": %s", server, cause);
        return VKF_EXIT_USAGE;
    }
    anchor_socket_path(&address);
    return run_on(&address, manifest, program);
}

static int run_on_private_server(const char *manifest, char **program)
{
    struct vkf_private_server server;

    if (!vkf_private_server_start(&server))
        return VKF_EXIT_SETUP_FAILED;

    int status = run_on(&server.address, manifest, program);
    vkf_private_server_stop(&server);
    return status;
}

int vkf_command_run(int argc, char **argv)
{
    struct request request = {0};
    char manifest[PATH_MAX];
    char cause[2 * PATH_MAX];

    if (!parse_arguments(&request, argc, argv))
        return VKF_EXIT_USAGE;
    if (request.help) {
        fputs(help, stdout);
        return EXIT_SUCCESS;
    }
    if (!vkf_locate_manifest(manifest, cause, sizeof cause)) {
        vkf_error("%s", cause);
        return VKF_EXIT_SETUP_FAILED;
    }
    if (request.server)
        return run_on_named_server(request.server, manifest, request.program);
    return run_on_private_server(manifest, request.program);
}
