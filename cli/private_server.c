#include "cli/private_server.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/environment.h"
#include "cli/locate.h"
#include "protocol/support/log.h"
#include "vkferry/macros.h"

#define SOCKET_NAME "/socket"
/* Enough for a worker whose client has gone to free the device in order. */
#define GRACE_SECONDS "2"

enum { KEEPER_LIFELINE = 3, START_TIMEOUT_MS = 30000, STOP_TIMEOUT_S = 10 };

enum { FOLDER_SIZE = VKF_ADDRESS_PATH_SIZE - (sizeof SOCKET_NAME - 1) };

static bool make_folder(char folder[FOLDER_SIZE])
{
    const char *const parents[] = {getenv("XDG_RUNTIME_DIR"), getenv("TMPDIR"), "/tmp"};

    for (size_t i = 0; i < VKF_COUNT(parents); i++) {
        if (parents[i] && parents[i][0] == '/' &&
            snprintf(folder, FOLDER_SIZE, "%s/vkferry-run-XXXXXX", parents[i]) < FOLDER_SIZE && mkdtemp(folder))
            return true;
    }
    vkf_error("cannot make a folder for the private server: %s. Set TMPDIR to a writable folder.", strerror(errno));
    return false;
}

static void remove_folder(struct vkf_address address)
{
    unlink(address.path);
    rmdir(dirname(address.path));
}

static _Noreturn void become_daemon(const char *path, const struct vkf_address *address, int ready_fd)
{
    char text[VKF_ADDRESS_TEXT_SIZE];
    char fd[16];

    prctl(PR_SET_PDEATHSIG, SIGTERM);
    vkf_address_format(address, text, sizeof text);
    snprintf(fd, sizeof fd, "%d", dup(ready_fd));
    if (vkf_environment_for_server()) {
        /* Its only client is a program that runs with the same rights. */
        execl(path, "vkferryd", "--listen", text, "--unconfined", "--no-scrub", "--grace", GRACE_SECONDS, "--ready-fd",
              fd, (char *)NULL);
        vkf_error("cannot run %s: %s", path, strerror(errno));
    }
    _exit(EXIT_FAILURE);
}

static bool await_readiness(int ready_fd)
{
    struct pollfd watched[] = {{.fd = ready_fd, .events = POLLIN}, {.fd = KEEPER_LIFELINE, .events = POLLIN}};
    char first;

    if (poll(watched, VKF_COUNT(watched), START_TIMEOUT_MS) == 0)
        vkf_error("vkferryd is not listening after %d s", START_TIMEOUT_MS / 1000);
    return watched[0].revents && read(ready_fd, &first, 1) == 1;
}

static void stop_daemon(pid_t daemon)
{
    sigset_t child_only;
    int status = 0;

    sigemptyset(&child_only);
    sigaddset(&child_only, SIGCHLD);
    kill(daemon, SIGTERM);
    while (waitpid(daemon, &status, WNOHANG) == 0) {
        if (sigtimedwait(&child_only, NULL, &(struct timespec){.tv_sec = STOP_TIMEOUT_S}) < 0 && errno == EAGAIN)
            kill(daemon, SIGKILL);
    }
    if (WIFSIGNALED(status))
        vkf_error("the private server died: %s", strsignal(WTERMSIG(status)));
}

static void serve_until_released(const char *daemon_path, const struct vkf_address *address)
{
    int ready[2];
    pid_t daemon = pipe2(ready, O_CLOEXEC) ? -1 : fork();
    char nothing;

    if (daemon < 0) {
        vkf_error("cannot run %s: %s", daemon_path, strerror(errno));
        return;
    }
    if (daemon == 0)
        become_daemon(daemon_path, address, ready[1]);
    close(ready[1]);
    if (await_readiness(ready[0]) && write(KEEPER_LIFELINE, address, sizeof *address) > 0) {
        while (read(KEEPER_LIFELINE, &nothing, 1) > 0)
            continue;
    }
    stop_daemon(daemon);
}

/* Standard input and output are the program's: what a driver or a layer prints joins the errors. */
static void keep_only_own_descriptors(int lifeline)
{
    dup2(lifeline, KEEPER_LIFELINE);
    fcntl(KEEPER_LIFELINE, F_SETFD, FD_CLOEXEC);

    int null = open("/dev/null", O_RDWR);
    dup2(null, STDIN_FILENO);
    if (fcntl(STDERR_FILENO, F_GETFD) != 0)
        dup2(null, STDERR_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    closefrom(KEEPER_LIFELINE + 1);
}

static _Noreturn void become_keeper(const char *daemon_path, int lifeline)
{
    struct vkf_address address = {.scheme = VKF_SCHEME_UNIX};
    char folder[FOLDER_SIZE];
    sigset_t all;

    /* The daemon inherits the mask, and clears it once it can handle a signal. */
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, NULL);
    signal(SIGCHLD, SIG_DFL);
    setsid();
    prctl(PR_SET_NAME, "vkferry-keeper");
    keep_only_own_descriptors(lifeline);

    if (!make_folder(folder))
        _exit(EXIT_FAILURE);
    snprintf(address.path, sizeof address.path, "%s" SOCKET_NAME, folder);
    serve_until_released(daemon_path, &address);
    remove_folder(address);
    _exit(EXIT_SUCCESS);
}

static bool start_keeper(struct vkf_private_server *server, const char *daemon_path)
{
    int ends[2];

    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends))
        return false;
    server->keeper = fork();
    if (server->keeper == 0) {
        close(ends[0]);
        become_keeper(daemon_path, ends[1]);
    }
    server->lifeline = ends[0];
    close(ends[1]);
    if (server->keeper < 0)
        close(ends[0]);
    return server->keeper > 0;
}

bool vkf_private_server_start(struct vkf_private_server *server)
{
    char daemon_path[PATH_MAX];

    *server = (struct vkf_private_server){0};
    if (!vkf_locate_daemon(daemon_path))
        return false;
    if (!start_keeper(server, daemon_path)) {
        vkf_error("cannot start a private server: %s", strerror(errno));
        return false;
    }
    if (read(server->lifeline, &server->address, sizeof server->address) == sizeof server->address)
        return true;
    vkf_private_server_stop(server);
    vkf_error("the private server (%s) did not start", daemon_path);
    return false;
}

void vkf_private_server_stop(struct vkf_private_server *server)
{
    int status = 0;

    close(server->lifeline);
    waitpid(server->keeper, &status, 0);
    if (WIFSIGNALED(status) && server->address.path[0])
        remove_folder(server->address);
}
