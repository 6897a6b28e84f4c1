#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "cli/inquiry.h"
#include "cli/server.h"
#include "cli/status/report.h"
#include "protocol/support/log.h"

#define CLEAR_SCREEN "\033[H\033[2J"

static const char help[] = "Usage: vkferry status [--server ADDRESS] [--json] [--watch [--interval SECONDS]]\n"
                           "Show a daemon's sessions.\n"
                           "\n"
                           "  --server ADDRESS    the daemon (default: $VKFERRY_SERVER, or else the one\n"
                           "                      at this user's or the system's default socket)\n"
                           "  --json              print one JSON object on one line\n"
                           "  --watch             keep showing them, with traffic as rates, until interrupted\n"
                           "  --interval SECONDS  between two views, from 0.1 to 3600 (default: 1)\n"
                           "  --help              show this text\n"
                           "\n"
                           "On a unix socket, root and the daemon's user see all sessions. Anybody else\n"
                           "sees those of the same user, token or virtual machine.\n";

struct request {
    const char *server; /* or NULL */
    bool json, watch;
    double interval;
    struct vkf_address address;
};

/* Returns the status, or NULL with the cause logged. */
static Vkf__Status *show(const struct request *request, const Vkf__Status *earlier)
{
    struct vkf_inquiry_failure failure;
    Vkf__Status *status = vkf_inquire(&request->address, &failure);
    char name[VKF_ADDRESS_TEXT_SIZE];

    vkf_address_format(&request->address, name, sizeof name);
    if (request->watch && !request->json && isatty(STDOUT_FILENO)) {
        fputs(CLEAR_SCREEN, stdout);
        fflush(stdout);
    }
    if (!status)
        vkf_error("%s", failure.cause);
    else if (request->json)
        vkf_status_print_json(name, status);
    else
        vkf_status_print_table(name, status, earlier, request->watch);
    return status;
}

static void forget(Vkf__Status *status)
{
    if (status)
        vkf__status__free_unpacked(status, NULL);
}

static bool flush_output(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return true;
    vkf_error("cannot write the status: %s", strerror(errno));
    return false;
}

/* Once it has had an answer, a live view outlasts a daemon's restart. */
static int report(const struct request *request)
{
    const long milliseconds = (long)(request->interval * 1000);
    Vkf__Status *status = show(request, NULL);
    if (!status)
        return EXIT_FAILURE;

    bool written;
    while ((written = flush_output()) && request->watch) {
        Vkf__Status *earlier = status;
        nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000}, NULL);
        status = show(request, earlier);
        forget(earlier);
    }
    forget(status);
    return written ? EXIT_SUCCESS : EXIT_FAILURE;
}

static bool parse_interval(const char *text, double *interval)
{
    char *end;

    *interval = strtod(text, &end);
    return !*end && *interval >= 0.1 && *interval <= 3600;
}

int vkf_command_status(int argc, char **argv)
{
    static const struct option options[] = {
        {"server", required_argument, NULL, 's'},   {"json", no_argument, NULL, 'j'}, {"watch", no_argument, NULL, 'w'},
        {"interval", required_argument, NULL, 'i'}, {"help", no_argument, NULL, 'h'}, {0}};
    struct request request = {.interval = 1};
    char cause[3 * VKF_CAUSE_SIZE];

    for (int option; (option = vkf_next_option(argc, argv, options)) != -1;) {
        if (option == '?')
            return VKF_EXIT_USAGE;
        if (option == 'h') {
            fputs(help, stdout);
            return EXIT_SUCCESS;
        }
        if (option == 'i' && !parse_interval(optarg, &request.interval))
            return vkf_refuse_arguments(argv, "--interval takes seconds from 0.1 to 3600, not \"%s\"", optarg);
        request.server = option == 's' ? optarg : request.server;
        request.json |= option == 'j';
        request.watch |= option == 'w' || option == 'i';
    }
    if (optind < argc)
        return vkf_refuse_arguments(argv, "unexpected argument \"%s\"; an address goes after --server", argv[optind]);
    if (vkf_server_find(&request.address, request.server, cause, sizeof cause))
        return report(&request);
    vkf_error("%s", cause);
    return vkf_server_named(request.server) ? VKF_EXIT_USAGE : EXIT_FAILURE;
}
