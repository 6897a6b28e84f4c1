#include "cli/program.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/locate.h"
#include "protocol/support/log.h"
#include "vkferry/macros.h"

static const int forwarded_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM};

/* Not execvp(), which hands a file of unknown format to a shell. */
static _Noreturn void become_program(char **argv, pid_t parent)
{
    char path[PATH_MAX];

    /* SIGKILL cannot be forwarded. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(VKF_EXIT_SETUP_FAILED);

    if (!vkf_locate_program(argv[0], path)) {
        vkf_error("cannot run %s: command not found", argv[0]);
        _exit(VKF_EXIT_NOT_FOUND);
    }
    execv(path, argv);
    vkf_error("cannot run %s: %s", argv[0], strerror(errno));
    _exit(errno == ENOENT ? VKF_EXIT_NOT_FOUND : VKF_EXIT_CANNOT_EXECUTE);
}

/* A key press signals the whole process group, and many programs take a second Ctrl-C as "quit without saving". */
static bool already_reached(pid_t child, const siginfo_t *received)
{
    bool from_keyboard =
        received->si_code == SI_KERNEL && (received->si_signo == SIGINT || received->si_signo == SIGQUIT);

    return from_keyboard && getpgid(child) == getpgrp();
}

static int supervise(pid_t child, const sigset_t *awaited)
{
    int status = 0;

    while (waitpid(child, &status, WNOHANG) == 0) {
        siginfo_t received;

        if (sigwaitinfo(awaited, &received) > 0 && received.si_signo != SIGCHLD && !already_reached(child, &received))
            kill(child, received.si_signo);
    }
    return WIFSIGNALED(status) ? VKF_EXIT_SIGNAL_BASE + WTERMSIG(status) : WEXITSTATUS(status);
}

int vkf_program_run(char **argv)
{
    sigset_t awaited;
    sigset_t inherited_mask;
    struct sigaction inherited_action;

    sigemptyset(&awaited);
    sigaddset(&awaited, SIGCHLD);
    for (size_t i = 0; i < VKF_COUNT(forwarded_signals); i++)
        sigaddset(&awaited, forwarded_signals[i]);
    sigprocmask(SIG_BLOCK, &awaited, &inherited_mask);
    /* While SIGCHLD is ignored, the kernel discards a child's status. */
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, &inherited_action);

    pid_t parent = getpid();
    pid_t child = fork();
    if (child < 0) {
        vkf_error("cannot start %s: %s", argv[0], strerror(errno));
        return VKF_EXIT_SETUP_FAILED;
    }
    if (child == 0) {
        sigaction(SIGCHLD, &inherited_action, NULL);
        sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
        become_program(argv, parent);
    }
    return supervise(child, &awaited);
}
