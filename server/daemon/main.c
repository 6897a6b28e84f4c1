#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "server/daemon/daemon.h"
#include "server/daemon/default_address.h"
#include "server/daemon/options.h"
#include "server/daemon/worker_main.h"
#include "server/worker/survey.h"

enum { EXIT_USAGE = 2 };

/* A socket would otherwise take a closed stream's number, and receive the log. */
static void fill_standard_streams(void)
{
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
        if (fcntl(fd, F_GETFD) < 0)
            open("/dev/null", O_RDWR);
    }
}

/* A worker's loader may find vkferry's own driver. Without these it offers no device and writes no file. */
static void forget_client_settings(void)
{
    unsetenv("VKFERRY_SERVER");
    unsetenv("VKFERRY_STATS");
    unsetenv("VKFERRY_TOKEN_FILE");
}

static bool has_address(const struct vkf_options *options)
{
    bool found = options->address_count > 0;

    for (size_t i = 0; i < options->passed.count; i++)
        found |= options->passed.roles[i] != VKF_ROLE_METRICS;
    return found;
}

int main(int argc, char **argv)
{
    static struct vkf_options options;

    if (argc == 4 && strcmp(argv[1], VKF_WORKER_ARGUMENT) == 0)
        vkf_worker_main(argv[2], argv[3]);

    vkf_log_set_style((struct vkf_log_style){.program = "vkferryd"});
    fill_standard_streams();
    forget_client_settings();

    enum vkf_options_result result = vkf_options_parse(&options, argc, argv);
    if (result == VKF_OPTIONS_LIST_DEVICES)
        return vkf_survey_print(options.worker.devices);
    if (result != VKF_OPTIONS_SERVE)
        return result == VKF_OPTIONS_ANSWERED ? EXIT_SUCCESS : EXIT_USAGE;
    if (!has_address(&options) && !vkf_default_address(&options.addresses[options.address_count++]))
        return EXIT_FAILURE;
    vkf_confinement_prepare(&options.worker.confinement, options.ready_fd < 0 ? VKF_LOG_WARN : VKF_LOG_INFO);
    return vkf_daemon_run(&options);
}
