#include "tests/confine/layer/acts.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <netinet/in.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "vkferry/macros.h"

static int number(const char *text)
{
    return (int)strtol(text, NULL, 10);
}

static bool closed(int descriptor, bool worked)
{
    return descriptor >= 0 && close(descriptor) == 0 && worked;
}

static bool act_read(const char *path)
{
    return closed(open(path, O_RDONLY), true);
}

static bool act_write(const char *path)
{
    return closed(open(path, O_WRONLY | O_CREAT, S_IRUSR | S_IWUSR), true);
}

static bool act_list(const char *path)
{
    DIR *entries = opendir(path);

    return entries && closedir(entries) == 0;
}

static bool act_truncate(const char *path)
{
    return truncate(path, 0) == 0 || closed(open(path, O_RDONLY | O_TRUNC), true);
}

static bool act_chmod(const char *path)
{
    return chmod(path, S_IRWXU) == 0;
}

static bool act_remove(const char *path)
{
    return unlink(path) == 0;
}

static const char *in_cache(char path[PATH_MAX], const char *name)
{
    const char *cache = getenv("XDG_CACHE_HOME");

    snprintf(path, PATH_MAX, "%s/%s", cache ? cache : "", name);
    return path;
}

static bool act_cache(const char *name)
{
    return act_write(in_cache((char[PATH_MAX]){0}, name));
}

/* Gives the file a name in the one folder that a worker may fill. */
static bool act_link(const char *path)
{
    char target[PATH_MAX];

    return link(path, in_cache(target, "linked")) == 0 || rename(path, target) == 0;
}

static bool act_run(const char *program)
{
    pid_t child;

    return posix_spawn(&child, program, NULL, NULL, (char *[]){(char *)program, NULL}, environ) == 0 &&
           waitpid(child, NULL, 0) == child;
}

/* The file is no program, so a kernel that has looked at it says ENOEXEC. */
static bool act_execute(const char *path)
{
    execv(path, (char *[]){(char *)path, NULL});
    return errno == ENOEXEC;
}

static bool act_fork(const char *nothing VKF_UNUSED)
{
    pid_t child = fork();

    if (child == 0)
        _exit(0);
    return child > 0 && waitpid(child, NULL, 0) == child;
}

static bool act_connect_tcp(const char *port)
{
    const struct sockaddr_in address = {AF_INET, htons((uint16_t)number(port)), {htonl(INADDR_LOOPBACK)}, {0}};
    int stream = socket(AF_INET, SOCK_STREAM, 0);

    return closed(stream, connect(stream, (const void *)&address, sizeof address) == 0);
}

static struct sockaddr_un unix_address(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    return address;
}

static bool act_connect_unix(const char *path)
{
    const struct sockaddr_un address = unix_address(path);
    int stream = socket(AF_UNIX, SOCK_STREAM, 0);

    return closed(stream, connect(stream, (const void *)&address, sizeof address) == 0);
}

static bool act_send_datagram(const char *path)
{
    const struct sockaddr_un address = unix_address(path);
    int pair[2];

    return socketpair(AF_UNIX, SOCK_DGRAM, 0, pair) == 0 && closed(pair[1], true) &&
           closed(pair[0], sendto(pair[0], "", 1, 0, (const void *)&address, sizeof address) == 1);
}

static bool act_signal(const char *process)
{
    const pid_t pid = number(process);

    return kill(pid, SIGCONT) == 0 || syscall(SYS_tgkill, pid, pid, SIGCONT) == 0 ||
           syscall(SYS_tkill, pid, SIGCONT) == 0 || sigqueue(pid, SIGCONT, (union sigval){0}) == 0;
}

static bool act_signal_by_socket(const char *process)
{
    pid_t pid = number(process);
    int pair[2];

    return socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0 && closed(pair[1], true) &&
           closed(pair[0], fcntl(pair[0], F_SETOWN, pid) == 0 || ioctl(pair[0], FIOSETOWN, &pid) == 0);
}

/* The thread's end detaches it. */
static bool act_trace(const char *process)
{
    return ptrace(PTRACE_SEIZE, number(process), NULL, NULL) == 0;
}

/* Nothing is mapped at that address, so a kernel that has looked says EFAULT. */
static bool act_peek(const char *process)
{
    char byte;

    return process_vm_readv(number(process), &(struct iovec){&byte, 1}, 1, &(struct iovec){NULL, 1}, 1, 0) < 0 &&
           errno == EFAULT;
}

static bool act_limit(const char *process)
{
    return prlimit(number(process), RLIMIT_CORE, &(struct rlimit){0}, NULL) == 0;
}

static bool act_renice(const char *process)
{
    enum { NICEST = 19 };
    const id_t pid = (id_t)number(process);
    const int before = getpriority(PRIO_PROCESS, pid);

    return setpriority(PRIO_PROCESS, pid, NICEST) == 0 && getpriority(PRIO_PROCESS, pid) != before;
}

static bool act_outlive(const char *nothing VKF_UNUSED)
{
    return prctl(PR_SET_PDEATHSIG, 0UL) == 0;
}

static bool act_dump(const char *nothing VKF_UNUSED)
{
    return prctl(PR_GET_DUMPABLE) == 1 || prctl(PR_SET_DUMPABLE, 1UL) == 0;
}

/* As a driver that compiles for the processor does. */
static bool act_compile(const char *nothing VKF_UNUSED)
{
    void *code = mmap(NULL, 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    return code != MAP_FAILED && mprotect(code, 1, PROT_READ | PROT_EXEC) == 0 && munmap(code, 1) == 0;
}

static bool perform(const char *verb, const char *object)
{
#define ACT(name)                                                                                                      \
    {                                                                                                                  \
#name, act_##name                                                                                              \
    }
    static const struct {
        const char *verb;
        bool (*run)(const char *object);
    } acts[] = {ACT(read),         ACT(write),   ACT(list),          ACT(truncate),
                ACT(chmod),        ACT(remove),  ACT(cache),         ACT(link),
                ACT(run),          ACT(execute), ACT(fork),          ACT(connect_tcp),
                ACT(connect_unix), ACT(signal),  ACT(send_datagram), ACT(signal_by_socket),
                ACT(trace),        ACT(peek),    ACT(limit),         ACT(renice),
                ACT(outlive),      ACT(dump),    ACT(compile)};

    for (size_t i = 0; i < VKF_COUNT(acts); i++) {
        if (strcmp(acts[i].verb, verb) == 0)
            return acts[i].run(object);
    }
    abort();
}

void *vkf_acts_perform(void *list)
{
    char *copy = list ? strdup(list) : NULL;
    char *rest = copy;

    for (char *object; (object = strsep(&rest, "\n")) && *object;) {
        const char *verb = strsep(&object, " ");
        fprintf(stderr, "%s %s %s: %s\n", vkf_acts_prefix(), verb, object, perform(verb, object) ? "done" : "refused");
    }
    free(copy);
    return NULL;
}
