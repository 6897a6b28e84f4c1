#include "server/daemon/options.h"

#include <fcntl.h>
#include <getopt.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "server/daemon/worker_flags.h"

enum {
    DEFAULT_MAX_SESSIONS = 256,
    DEFAULT_MAX_TENANT_SESSIONS = 128,
    DEFAULT_MAX_HANDSHAKES = 256,
    MOST_SESSIONS = 65536
};
enum { DEFAULT_GRACE_SECONDS = 30, DEFAULT_RESUME_SECONDS = 30, DEFAULT_HANDSHAKE_SECONDS = 10, MOST_SECONDS = 86400 };
enum { DEFAULT_HEALTH_SECONDS = 5 };

enum {
    LISTEN = 1,
    TOKEN_FILE,
    INSECURE,
    MAX_SESSIONS,
    MAX_TENANT_SESSIONS,
    MAX_HANDSHAKES,
    HANDSHAKE_TIMEOUT,
    RESUME_GRACE,
    GRACE,
    READY_FD,
    DEVICE,
    LIST_DEVICES,
    METRICS,
    HEALTH_INTERVAL,
    LOG_FORMAT,
    VERSION,
    HELP = 'h',
};

static const struct option long_options[] = {
    {"listen", required_argument, NULL, LISTEN},
    {"token-file", required_argument, NULL, TOKEN_FILE},
    {"insecure", no_argument, NULL, INSECURE},
    {"max-sessions", required_argument, NULL, MAX_SESSIONS},
    {"max-tenant-sessions", required_argument, NULL, MAX_TENANT_SESSIONS},
    {"max-handshakes", required_argument, NULL, MAX_HANDSHAKES},
    {"handshake-timeout", required_argument, NULL, HANDSHAKE_TIMEOUT},
    {"resume-grace", required_argument, NULL, RESUME_GRACE},
    {"grace", required_argument, NULL, GRACE},
    {"ready-fd", required_argument, NULL, READY_FD},
    {"device", required_argument, NULL, DEVICE},
    {"list-devices", no_argument, NULL, LIST_DEVICES},
    {"metrics", required_argument, NULL, METRICS},
    {"health-interval", required_argument, NULL, HEALTH_INTERVAL},
    {"log-format", required_argument, NULL, LOG_FORMAT},
    {"version", no_argument, NULL, VERSION},
    {"help", no_argument, NULL, HELP},
    VKF_WORKER_FLAGS(VKF_WORKER_FLAG_OPTION){0},
};

static void print_help(void)
{
    printf("Usage: vkferryd [OPTION]...\n"
           "Serve this machine's Vulkan devices to vkferry clients.\n"
           "\n"
           "  --listen ADDRESS   unix:PATH, tls://HOST:PORT, tcp://HOST:PORT or\n"
           "                     vsock://CID:PORT; may be repeated; port 0 picks a free one\n"
           "                     (default: unix:$XDG_RUNTIME_DIR/vkferry.sock)\n"
           "  --token-file FILE  the tokens that tls:// admits, one a line; reread on SIGHUP\n"
           "  --insecure         allow plain TCP beyond loopback, where anyone who reaches\n"
           "                     the port can run code as this user\n"
           "  --device LIST      serve only these devices: indices, UUIDs, PCI addresses,\n"
           "                     VENDOR:DEVICE or parts of names; may be repeated\n"
           "  --list-devices     show the devices, and which of them would be served\n"
           "  --metrics HOST:PORT\n"
           "                     serve /metrics and /healthz there, over HTTP\n"
           "  --health-interval SECONDS\n"
           "                     time between two trials of the devices (default: %d)\n"
           "  --log-format FORMAT\n"
           "                     text (default), or json for one object a line\n"
           "  --max-sessions N   turn clients away while N are connected (default: %d)\n"
           "  --max-tenant-sessions N\n"
           "                     the same for each token, user or VM (default: %d)\n"
           "  --max-handshakes N connections that have not proved themselves (default: %d)\n"
           "  --handshake-timeout SECONDS\n"
           "                     time that they get to do so (default: %d)\n"
           "  --resume-grace SECONDS\n"
           "                     time that a session outlasts its link (default: %d)\n"
           "  --grace SECONDS    time that sessions get after SIGTERM (default: %d)\n"
           "  --ready-fd FD      report the addresses on this descriptor instead of the log\n"
           "  --help             show this text\n"
           "  --version          show the version\n",
           DEFAULT_HEALTH_SECONDS, DEFAULT_MAX_SESSIONS, DEFAULT_MAX_TENANT_SESSIONS, DEFAULT_MAX_HANDSHAKES,
           DEFAULT_HANDSHAKE_SECONDS, DEFAULT_RESUME_SECONDS, DEFAULT_GRACE_SECONDS);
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

/* A path that does not fit cannot be opened either, and the daemon then says so. */
static void set_token_file(struct vkf_options *options, const char *path)
{
    struct vkf_confinement *confinement = &options->worker.confinement;

    options->token_file = path;
    snprintf(confinement->token_file, sizeof confinement->token_file, "%s", path);
}

static bool add_devices(char devices[VKF_SELECTION_SIZE], const char *list)
{
    const size_t used = strlen(devices);

    if (!list[strspn(list, ", \t\r\n")])
        vkf_error("--device needs a device. `vkferryd --list-devices` shows them.");
    else if ((size_t)snprintf(devices + used, VKF_SELECTION_SIZE - used, "%s,", list) >= VKF_SELECTION_SIZE - used)
        vkf_error("the lists after --device may have %d bytes in all", VKF_SELECTION_SIZE - 1);
    else
        return true;
    return false;
}

static bool set_metrics(struct vkf_options *options, const char *text)
{
    char cause[VKF_CAUSE_SIZE] = "it is no TCP address";
    const char *bare = strncasecmp(text, "http://", strlen("http://")) == 0 ? text + strlen("http://") : text;

    options->has_metrics =
        vkf_address_parse(&options->metrics, bare, cause, sizeof cause) && options->metrics.scheme == VKF_SCHEME_TCP;
    if (!options->has_metrics)
        vkf_error("--metrics takes HOST:PORT, such as 127.0.0.1:9780, and not \"%s\": %s", text, cause);
    return options->has_metrics;
}

static bool set_log_format(struct vkf_options *options, const char *format)
{
    options->worker.logs_json = strcasecmp(format, "json") == 0;
    vkf_log_set_style((struct vkf_log_style){"vkferryd", .json = options->worker.logs_json});
    if (options->worker.logs_json || strcasecmp(format, "text") == 0)
        return true;
    vkf_error("--log-format takes text or json, not \"%s\"", format);
    return false;
}

static bool apply(struct vkf_options *options, int option, const char *word)
{
    if (option > VKF_BEFORE_WORKER_FLAGS)
        return vkf_worker_flags_apply(&options->worker, option, optarg);

    switch (option) {
    case LISTEN:
        return add_address(options, optarg);
    case TOKEN_FILE:
        set_token_file(options, optarg);
        return true;
    case INSECURE:
        options->insecure = true;
        return true;
    case MAX_SESSIONS:
        return parse_number("--max-sessions", optarg, 1, MOST_SESSIONS, &options->max_sessions);
    case MAX_TENANT_SESSIONS:
        return parse_number("--max-tenant-sessions", optarg, 1, MOST_SESSIONS, &options->max_tenant_sessions);
    case MAX_HANDSHAKES:
        return parse_number("--max-handshakes", optarg, 1, MOST_SESSIONS, &options->max_handshakes);
    case HANDSHAKE_TIMEOUT:
        return parse_number("--handshake-timeout", optarg, 1, MOST_SECONDS, &options->worker.handshake_seconds);
    case RESUME_GRACE:
        return parse_number("--resume-grace", optarg, 1, MOST_SECONDS, &options->worker.resume_seconds);
    case GRACE:
        return parse_number("--grace", optarg, 0, MOST_SECONDS, &options->grace_seconds);
    case READY_FD:
        return set_ready_fd(options, optarg);
    case DEVICE:
        return add_devices(options->worker.devices, optarg);
    case METRICS:
        return set_metrics(options, optarg);
    case HEALTH_INTERVAL:
        return parse_number("--health-interval", optarg, 1, MOST_SECONDS, &options->health_seconds);
    case LOG_FORMAT:
        return set_log_format(options, optarg);
    case ':':
        vkf_error("%s needs a value. Try `vkferryd --help`.", word);
        return false;
    default:
        vkf_error("unknown option \"%s\". Try `vkferryd --help`.", word);
        return false;
    }
}

static bool check_tokens(const struct vkf_options *options)
{
    bool has_tls = false;

    for (size_t i = 0; i < options->address_count; i++)
        has_tls |= options->addresses[i].scheme == VKF_SCHEME_TLS;
    if (has_tls && !options->token_file)
        vkf_error("tls:// needs --token-file. `vkferry token FILE` makes one.");
    if (!has_tls && options->token_file && options->passed.count == 0)
        vkf_warn("--token-file guards tls:// addresses alone, and none is given");
    return !has_tls || options->token_file;
}

enum vkf_options_result vkf_options_parse(struct vkf_options *options, int argc, char **argv)
{
    *options = (struct vkf_options){
        .max_sessions = DEFAULT_MAX_SESSIONS,
        .max_tenant_sessions = DEFAULT_MAX_TENANT_SESSIONS,
        .max_handshakes = DEFAULT_MAX_HANDSHAKES,
        .worker = {.handshake_seconds = DEFAULT_HANDSHAKE_SECONDS, .resume_seconds = DEFAULT_RESUME_SECONDS},
        .grace_seconds = DEFAULT_GRACE_SECONDS,
        .health_seconds = DEFAULT_HEALTH_SECONDS,
        .ready_fd = -1,
    };
    options->worker.limits = vkf_default_limits();

    bool lists = false;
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
        lists |= option == LIST_DEVICES;
        if (option != LIST_DEVICES && !apply(options, option, word))
            return VKF_OPTIONS_INVALID;
    }
    if (optind < argc) {
        vkf_error("unexpected argument \"%s\"; an address goes after --listen", argv[optind]);
        return VKF_OPTIONS_INVALID;
    }
    if (lists)
        return VKF_OPTIONS_LIST_DEVICES;
    return vkf_systemd_init(&options->passed) && check_tokens(options) ? VKF_OPTIONS_SERVE : VKF_OPTIONS_INVALID;
}
