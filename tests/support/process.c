#include "tests/support/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/check.h"
#include "tests/support/environment.h"

enum { POLL_MS = 2, STATUS_RUNNING = -1, STATUS_CANNOT_RUN = 127 };

static _Noreturn void become(const struct vkf_rig_process *process, const struct vkf_rig_command *command, pid_t parent)
{
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent)
        _exit(STATUS_CANNOT_RUN);

    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (nothing >= 0)
        dup2(nothing, STDIN_FILENO);
    dup2(command->merge_output ? process->err : process->out, STDOUT_FILENO);
    dup2(process->err, STDERR_FILENO);
    vkf_rig_set_environment(command->environment);
    if (!command->folder || chdir(command->folder) == 0)
        execvp(command->argv[0], (char *const *)command->argv);
    dprintf(STDERR_FILENO, "cannot run %s: %s. Has scripts/install-deps run?\n", command->argv[0], strerror(errno));
    _exit(STATUS_CANNOT_RUN);
}

void vkf_rig_process_start(struct vkf_rig_process *process, const struct vkf_rig_command *command)
{
    *process = (struct vkf_rig_process){
        .out = vkf_rig_open_log(),
        .err = vkf_rig_open_log(),
        .limit_ms = command->limit_ms ? command->limit_ms : VKF_RIG_PATIENCE_MS,
    };
    snprintf(process->name, sizeof(process->name), "%s", basename(command->argv[0]));

    pid_t parent = getpid();
    process->pid = fork();
    if (process->pid < 0)
        vkf_fail("cannot fork: %s", strerror(errno));
    if (process->pid == 0)
        become(process, command, parent);
    setpgid(process->pid, process->pid);
}

/* The child stays a zombie until vkf_rig_process_finish(), so that its id cannot pass to a stranger. */
static int peek_status(const struct vkf_rig_process *process)
{
    siginfo_t info = {0};

    if (waitid(P_PID, process->pid, &info, WEXITED | WNOHANG | WNOWAIT) != 0)
        vkf_fail("cannot wait for %s: %s", process->name, strerror(errno));
    if (info.si_pid == 0)
        return STATUS_RUNNING;
    return info.si_code == CLD_EXITED ? info.si_status : 128 + info.si_status;
}

bool vkf_rig_process_is_running(const struct vkf_rig_process *process)
{
    return peek_status(process) == STATUS_RUNNING;
}

int vkf_rig_process_wait(struct vkf_rig_process *process)
{
    uint64_t deadline = vkf_rig_now_ms() + process->limit_ms;

    while (vkf_rig_process_is_running(process)) {
        if (vkf_rig_now_ms() > deadline) {
            kill(-process->pid, SIGKILL);
            vkf_fail("%s did not end within %u ms. Its standard error:\n%s", process->name, process->limit_ms,
                     vkf_rig_read_fd(process->err, NULL));
        }
        vkf_rig_sleep_ms(POLL_MS);
    }
    return peek_status(process);
}

static char *rest_of_line(const char *log, const char *text)
{
    const char *start = strstr(log, text);

    if (!start)
        return NULL;
    start += strlen(text);
    const char *end = strchr(start, '\n');
    return end ? vkf_rig_format("%.*s", (int)(end - start), start) : NULL;
}

char *vkf_rig_process_await_line(struct vkf_rig_process *process, const char *text)
{
    uint64_t deadline = vkf_rig_now_ms() + process->limit_ms;

    for (;;) {
        bool last_look = !vkf_rig_process_is_running(process) || vkf_rig_now_ms() > deadline;
        char *log = vkf_rig_read_fd(process->err, NULL);
        char *rest = rest_of_line(log, text);
        if (!rest && last_look)
            vkf_fail("%s did not print \"%s\". Its standard error:\n%s", process->name, text, log);
        free(log);
        if (rest)
            return rest;
        vkf_rig_sleep_ms(POLL_MS);
    }
}

void vkf_rig_process_finish(struct vkf_rig_process *process)
{
    if (process->pid <= 0)
        return;
    kill(-process->pid, SIGKILL);
    waitpid(process->pid, NULL, 0);
    close(process->out);
    close(process->err);
    process->pid = 0;
}

struct vkf_rig_outcome vkf_rig_run(const struct vkf_rig_command *command)
{
    struct vkf_rig_process process;

    vkf_rig_process_start(&process, command);
    struct vkf_rig_outcome outcome = {.status = vkf_rig_process_wait(&process)};
    outcome.out = vkf_rig_read_fd(process.out, NULL);
    outcome.err = vkf_rig_read_fd(process.err, NULL);
    vkf_rig_process_finish(&process);
    return outcome;
}

struct vkf_rig_outcome vkf_rig_run_successfully(const struct vkf_rig_command *command)
{
    struct vkf_rig_outcome outcome = vkf_rig_run(command);

    if (outcome.status != 0)
        vkf_fail("%s ended with status %d:\n%s%s", command->argv[0], outcome.status, outcome.out, outcome.err);
    return outcome;
}

void vkf_rig_outcome_finish(struct vkf_rig_outcome *outcome)
{
    free(outcome->out);
    free(outcome->err);
}

unsigned vkf_count_in_proc(pid_t pid, const char *folder)
{
    char *path = vkf_rig_format("/proc/%d/%s", pid, folder);
    DIR *entries = opendir(path);
    struct stat status;
    unsigned count = 0;

    /* Only root can list a confined worker's descriptors, but since Linux 6.2 their number is the folder's size. */
    if (stat(path, &status) != 0)
        vkf_fail("cannot read %s", path);
    while (entries && readdir(entries))
        count++;
    if (entries)
        closedir(entries);
    free(path);
    return entries ? count : (unsigned)status.st_size;
}
