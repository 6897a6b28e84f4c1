#include "server/daemon/options.h"

#include <fcntl.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "server/daemon/worker_flags.h"

enum { DEFAULT_MAX_SESSIONS = 256, MOST_SESSIONS = 65536, DEFAULT_GRACE_SECONDS = 30, MOST_GRACE_SECONDS = 86400 };

enum { LISTEN = 1, INSECURE, MAX_SESSIONS, GRACE, READY_FD, VERSION, HELP = 'h' };

static const struct option long_options[] = {
    {"listen", required_argument, NULL, LISTEN},
    {"insecure", no_argument, NULL, INSECURE},
    {"max-sessions", required_argument, NULL, MAX_SESSIONS},
    {"grace", required_argument, NULL, GRACE},
    {"ready-fd", required_argument, NULL, READY_FD},
    {"version", no_argument, NULL, VERSION},
    {"help", no_argument, NULL, HELP},
    VKF_WORKER_FLAGS(VKF_WORKER_FLAG_OPTION){0},
};

static void print_help(void)
{
    printf("Usage: vkferryd [OPTION]...\n"
           "Serve this machine's Vulkan devices to vkferry clients.\n"
           "\n"
           "  --listen ADDRESS   unix:PATH or tcp://HOST:PORT; may be repeated; port 0 picks\n"
           "                     a free one (default: unix:$XDG_RUNTIME_DIR/vkferry.sock)\n"
           "  --insecure         allow plain TCP beyond loopback, where anyone who reaches\n"
           "                     the port can run code as this user\n"
           "  --max-sessions N   turn clients away while N are connected (default: %d)\n"
           "  --grace SECONDS    time that sessions get after SIGTERM (default: %d)\n"
           "  --ready-fd FD      report the addresses on this descriptor instead of the log\n"
           "  --help             show this text\n"
           "  --version          show the version\n",
           DEFAULT_MAX_SESSIONS, DEFAULT_GRACE_SECONDS);
}

static bool parse_number(const char *option, const char *text, uint32_t min, uint32_t max, uint32_t *value)
{
    if (vkf_parse_decimal(text, strlen(text), max, value) && *value >= min)
        return true;
    vkf_error("%s takes a number from %u to %u, not \"%s\"", option, min, max, text);
    return false;
}

static bool add_address(struct vkf_options *options, const char *text)
{
    char cause[VKF_CAUSE_SIZE];

    if (options->address_count == VKF_MAX_LISTEN_ADDRESSES) {
        vkf_error("--listen may be given at most %d times", VKF_MAX_LISTEN_ADDRESSES);
        return false;
    }
    if (vkf_address_parse(&options->addresses[options->address_count++], text, cause, sizeof cause))
        return true;
    vkf_error("cannot listen on \"%s\": %s", text, cause);
    return false;
}

static bool set_ready_fd(struct vkf_options *options, const char *text)
{
    uint32_t fd;

    if (!parse_number("--ready-fd", text, STDERR_FILENO + 1, INT32_MAX, &fd))
        return false;
    options->ready_fd = (int)fd;
    if (fcntl(options->ready_fd, F_GETFD) >= 0)
        return true;
    vkf_error("--ready-fd: descriptor %u is not open", fd);
    return false;
}

static bool apply(struct vkf_options *options, int option, const char *word)
{
    if (option > VKF_BEFORE_WORKER_FLAGS)
        return vkf_worker_flags_apply(&options->worker, option, optarg);

    switch (option) {
    case LISTEN:
        return add_address(options, optarg);
    case INSECURE:
        options->insecure = true;
        return true;
    case MAX_SESSIONS:
        return parse_number("--max-sessions", optarg, 1, MOST_SESSIONS, &options->max_sessions);
    case GRACE:
        return parse_number("--grace", optarg, 0, MOST_GRACE_SECONDS, &options->grace_seconds);
    case READY_FD:
        return set_ready_fd(options, optarg);
    case ':':
        vkf_error("%s needs a value. Try `vkferryd --help`.", word);
        return false;
    default:
        vkf_error("unknown option \"%s\". Try `vkferryd --help`.", word);
        return false;
    }
}

enum vkf_options_result vkf_options_parse(struct vkf_options *options, int argc, char **argv)
{
    *options = (struct vkf_options){
        .max_sessions = DEFAULT_MAX_SESSIONS,
        .grace_seconds = DEFAULT_GRACE_SECONDS,
        .ready_fd = -1,
    };
    for (;;) {
        const char *word = argv[optind];
        int option = getopt_long(argc, argv, "+:h", long_options, NULL);

        if (option == -1)
            break;
        if (option == HELP) {
            print_help();
            vkf_worker_flags_print_help();
            return VKF_OPTIONS_ANSWERED;
        }
        if (option == VERSION) {
            puts("vkferryd " VKF_VERSION);
            return VKF_OPTIONS_ANSWERED;
        }
        if (!apply(options, option, word))
            return VKF_OPTIONS_INVALID;
    }
    if (optind < argc) {
        vkf_error("unexpected argument \"%s\"; an address goes after --listen", argv[optind]);
        return VKF_OPTIONS_INVALID;
    }
    return VKF_OPTIONS_SERVE;
}
