#include <ctype.h>
#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/arguments.h"
#include "cli/cdi/edits.h"
#include "cli/commands.h"
#include "cli/server.h"
#include "protocol/support/log.h"

static const char help[] = "Usage: vkferry cdi [--server ADDRESS] [--token-file FILE] [--device LIST]\n"
                           "                   [--name NAME] [--output FILE]\n"
                           "Write a CDI specification, which puts the driver and the way to a server into\n"
                           "any container that is run with `--device " VKF_CDI_KIND "=NAME`.\n"
                           "\n"
                           "  --server ADDRESS   the server (default: $VKFERRY_SERVER, or else the one\n"
                           "                     at this user's or the system's default socket)\n"
                           "  --token-file FILE  the token for tls:// (default: $VKFERRY_TOKEN_FILE)\n"
                           "  --device LIST      which of its devices (default: $VKFERRY_DEVICE, or all)\n"
                           "  --name NAME        what containers ask for (default: default)\n"
                           "  --output FILE      such as /etc/cdi/vkferry.json (default: standard output)\n"
                           "  --help             show this text\n";

struct request {
    bool help;
    const char *name;
    const char *server, *token_file, *devices, *output; /* or NULL */
};

static const char *unless_empty(const char *text)
{
    return text && *text ? text : NULL;
}

static bool is_device_name(const char *name)
{
    for (const char *c = name; *c; c++) {
        if (!isalnum((unsigned char)*c) && (c == name || !c[1] || !strchr("-_.", *c)))
            return false;
    }
    return *name && strlen(name) <= NAME_MAX;
}

static bool parse_arguments(struct request *request, int argc, char **argv)
{
    static const struct option options[] = {{"server", required_argument, NULL, 's'},
                                            {"token-file", required_argument, NULL, 't'},
                                            {"device", required_argument, NULL, 'd'},
                                            {"name", required_argument, NULL, 'n'},
                                            {"output", required_argument, NULL, 'o'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};

    for (int option; (option = vkf_next_option(argc, argv, options)) != -1;) {
        request->help = option == 'h';
        if (option == '?' || request->help)
            return request->help;
        request->server = option == 's' ? optarg : request->server;
        request->token_file = option == 't' ? optarg : request->token_file;
        request->devices = option == 'd' ? optarg : request->devices;
        request->name = option == 'n' ? optarg : request->name;
        request->output = option == 'o' ? optarg : request->output;
    }
    if (optind < argc)
        vkf_refuse_arguments(argv, "unexpected argument \"%s\"; a file goes after --output", argv[optind]);
    else if (!is_device_name(request->name))
        vkf_refuse_arguments(argv, "a name has letters and digits, and - _ or . between them, unlike \"%s\"",
                             request->name);
    else
        return true;
    return false;
}

static bool gather(struct vkf_cdi_edits *edits, const struct request *request)
{
    struct vkf_address address;
    char cause[3 * VKF_CAUSE_SIZE];

    if (!vkf_server_find(&address, request->server, cause, sizeof cause)) {
        vkf_error("%s", cause);
        return false;
    }
    return vkf_cdi_add_client(edits) && vkf_cdi_add_server(edits, &address, unless_empty(request->token_file)) &&
           (!unless_empty(request->devices) || vkf_cdi_set(edits, "VKFERRY_DEVICE", request->devices));
}

/* The next two return 0 or an errno value. This one closes `out`, which is NULL if it could not be opened. */
static int print_to(FILE *out, const struct vkf_cdi_edits *edits, const char *name)
{
    if (!out)
        return errno;
    vkf_cdi_print(out, edits, name);

    const int failure = fflush(out) || ferror(out) ? errno : 0;
    return fclose(out) && !failure ? errno : failure;
}

/* Engines watch the folder, and must not see half a file. Rootless ones have to read it too, and it holds no secret. */
static int replace(const char *path, const struct vkf_cdi_edits *edits, const char *name)
{
    char draft[PATH_MAX];
    char folder[PATH_MAX];

    if (snprintf(draft, sizeof draft, "%s.%d", path, getpid()) >= PATH_MAX)
        return ENAMETOOLONG;
    memcpy(folder, draft, sizeof folder);
    umask(S_IWGRP | S_IWOTH);
    if (mkdir(dirname(folder), ACCESSPERMS) && errno != EEXIST)
        return errno;

    FILE *out = fopen(draft, "wxe");
    int failure = print_to(out, edits, name);
    if (!failure && rename(draft, path))
        failure = errno;
    if (failure && out)
        unlink(draft);
    return failure;
}

static bool write_specification(const struct vkf_cdi_edits *edits, const struct request *request)
{
    const char *path = request->output;
    struct stat status;

    /* A link, a pipe or a device is written through, and stays what it is. */
    const bool replaces = path && (lstat(path, &status) || S_ISREG(status.st_mode));
    const int failure = replaces ? replace(path, edits, request->name)
                                 : print_to(path ? fopen(path, "we") : stdout, edits, request->name);
    if (failure)
        vkf_error("cannot write %s: %s", path ? path : "the specification", strerror(failure));
    return !failure;
}

int vkf_command_cdi(int argc, char **argv)
{
    static struct vkf_cdi_edits edits;
    struct request request = {
        .name = "default", .token_file = getenv("VKFERRY_TOKEN_FILE"), .devices = getenv("VKFERRY_DEVICE")};

    if (!parse_arguments(&request, argc, argv))
        return VKF_EXIT_USAGE;
    if (request.help) {
        fputs(help, stdout);
        return EXIT_SUCCESS;
    }
    return gather(&edits, &request) && write_specification(&edits, &request) ? EXIT_SUCCESS : EXIT_FAILURE;
}
