/* The system calls that a worker may make. Any other fails with ENOSYS, which libraries take for an old kernel and work
 * around. A name that this architecture or this libseccomp lacks is passed over. */
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <seccomp.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "server/confine/steps.h"
#include "vkferry/macros.h"

/* clang-format off */
static const char *const harmless[] = {
    /* Memory. */
    "brk", "mmap", "mmap2", "munmap", "mremap", "mprotect", "madvise", "mincore", "msync", "mlock", "munlock", "mbind",
    "get_mempolicy", "set_mempolicy", "membarrier", "memfd_create", "cacheflush", "riscv_flush_icache",
    /* Threads, and their own signals. */
    "futex", "futex_time64", "futex_waitv", "set_robust_list", "set_tid_address", "rseq", "set_tls", "arch_prctl",
    "sched_yield", "exit", "exit_group", "rt_sigaction", "rt_sigprocmask", "rt_sigreturn", "sigreturn", "rt_sigpending",
    "rt_sigsuspend", "rt_sigtimedwait", "rt_sigtimedwait_time64", "sigaltstack", "restart_syscall", "pause",
    /* Time and waiting. */
    "clock_gettime", "clock_gettime64", "clock_getres", "clock_getres_time64", "clock_nanosleep",
    "clock_nanosleep_time64", "nanosleep", "gettimeofday", "time", "times", "poll", "ppoll", "ppoll_time64", "select",
    "_newselect", "pselect6", "pselect6_time64", "epoll_create", "epoll_create1", "epoll_ctl", "epoll_wait",
    "epoll_pwait", "epoll_pwait2", "eventfd2", "timerfd_create", "timerfd_settime", "timerfd_settime64",
    /* Descriptors that it has. */
    "read", "readv", "pread64", "preadv", "write", "writev", "pwrite64", "pwritev", "lseek", "_llseek", "close",
    "close_range", "dup", "dup2", "dup3", "pipe", "pipe2", "ftruncate", "ftruncate64", "fallocate", "fadvise64", "fsync",
    "fdatasync", "flock", "getdents", "getdents64", "recv", "recvfrom", "recvmsg", "shutdown", "getsockopt",
    "setsockopt", "getsockname", "getpeername",
    /* Paths, which Landlock judges. It does not judge changes of mode, owner, times or attributes, so they are out. */
    "mkdir", "mkdirat", "rmdir", "unlink", "unlinkat", "rename", "renameat", "renameat2",
    /* Questions. */
    "stat", "stat64", "lstat", "lstat64", "fstat", "fstat64", "newfstatat", "fstatat64", "statx", "statfs", "statfs64",
    "fstatfs", "fstatfs64", "access", "faccessat", "faccessat2", "readlink", "readlinkat", "getcwd", "umask", "uname",
    "sysinfo", "getrandom", "getcpu", "getrusage", "getrlimit", "ugetrlimit", "getpid", "getppid", "gettid", "getuid",
    "geteuid", "getgid", "getegid", "getuid32", "geteuid32", "getgid32", "getegid32", "getresuid", "getresgid", "capget",
    "getpriority", "sched_getaffinity", "sched_getparam", "sched_getscheduler", "sched_get_priority_min",
    "sched_get_priority_max", "riscv_hwprobe",
};

/* Drivers aim these at their own threads, but a filter cannot tell those from other processes. A failure would make
 * pthread_create() fail, so they succeed and do nothing. */
static const char *const ignored[] = {"sched_setaffinity", "sched_setparam", "sched_setscheduler", "setpriority"};

/* The second byte of a request: DRM, NVIDIA's three, dma-buf, sync files, udmabuf, dma-heap, AMD's compute, WSL, Tegra's
 * two, Adreno and Mali. Not those of terminals, sockets and file systems. */
static const uint64_t ioctl_types[] = {'d', 'F', 'm', 0, 'b', '>', 'u', 'H', 'K', 'G', 'N', 'A', 0x09, 0x80};
static const uint64_t ioctl_requests[] = {TCGETS, FIONREAD, FIONBIO, FIOCLEX, TIOCOUTQ};

/* Not F_SETOWN, by which a descriptor signals another process, nor leases, which stall other processes' opens. */
static const uint64_t fcntl_commands[] = {
    F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_GETLK, F_SETLK, F_SETLKW, F_OFD_GETLK, F_OFD_SETLK,
    F_OFD_SETLKW, F_ADD_SEALS, F_GET_SEALS};

/* Not those that would make it dumpable, or let it outlive the daemon. */
static const uint64_t prctl_options[] = {
    PR_SET_NAME, PR_GET_NAME, PR_SET_VMA, PR_SET_TIMERSLACK, PR_GET_DUMPABLE, PR_GET_NO_NEW_PRIVS, PR_GET_SECCOMP,
    PR_CAPBSET_READ, PR_SVE_GET_VL};
/* clang-format on */

struct filter {
    scmp_filter_ctx context;
    int error; /* negative */
};

static void add(struct filter *filter, uint32_t action, const char *name, const struct scmp_arg_cmp *condition)
{
    int call = seccomp_syscall_resolve_name(name);

    if (!filter->error && call != __NR_SCMP_ERROR)
        filter->error = seccomp_rule_add_array(filter->context, action, call, condition ? 1 : 0, condition);
}

static void allow_masked(struct filter *filter, const char *name, unsigned argument, uint64_t mask, uint64_t value)
{
    add(filter, SCMP_ACT_ALLOW, name, &(struct scmp_arg_cmp){argument, SCMP_CMP_MASKED_EQ, mask, value});
}

/* The kernel reads an int, whatever the register's upper half holds. */
static void allow_values(struct filter *filter, const char *name, unsigned argument, const uint64_t *values,
                         size_t count)
{
    for (size_t i = 0; i < count; i++)
        allow_masked(filter, name, argument, UINT32_MAX, values[i]);
}

/* Before its third version, Landlock lets an open for reading truncate the file. */
static void allow_opening(struct filter *filter, const char *name, unsigned flags)
{
    allow_masked(filter, name, flags, O_TRUNC, 0);
    allow_masked(filter, name, flags, O_ACCMODE, O_WRONLY);
    allow_masked(filter, name, flags, O_ACCMODE, O_RDWR);
}

static void allow_descriptors(struct filter *filter)
{
    allow_opening(filter, "open", 1);
    allow_opening(filter, "openat", 2);
    for (size_t i = 0; i < VKF_COUNT(ioctl_types); i++)
        allow_masked(filter, "ioctl", 1, _IOC_TYPEMASK << _IOC_TYPESHIFT, ioctl_types[i] << _IOC_TYPESHIFT);
    allow_values(filter, "ioctl", 1, ioctl_requests, VKF_COUNT(ioctl_requests));
    allow_values(filter, "fcntl", 1, fcntl_commands, VKF_COUNT(fcntl_commands));
    allow_values(filter, "fcntl64", 1, fcntl_commands, VKF_COUNT(fcntl_commands));
    /* A pair of datagram sockets could send to any address, and MSG_FASTOPEN connects. */
    allow_masked(filter, "socketpair", 1, UINT32_MAX & ~(SOCK_CLOEXEC | SOCK_NONBLOCK), SOCK_STREAM);
    allow_masked(filter, "send", 3, MSG_FASTOPEN, 0);
    allow_masked(filter, "sendto", 3, MSG_FASTOPEN, 0);
    allow_masked(filter, "sendmsg", 2, MSG_FASTOPEN, 0);
}

/* clone3() keeps its flags where a filter cannot read them. Without it, the C library uses clone(). */
static void allow_own_process(struct filter *filter)
{
    const uint64_t namespaces =
        CLONE_NEWNS | CLONE_NEWCGROUP | CLONE_NEWUTS | CLONE_NEWIPC | CLONE_NEWUSER | CLONE_NEWPID | CLONE_NEWNET;
    const uint64_t self = (uint64_t)getpid();

    allow_masked(filter, "clone", 0, CLONE_THREAD | namespaces, CLONE_THREAD);
    allow_values(filter, "kill", 0, &self, 1);
    allow_values(filter, "tgkill", 0, &self, 1);
    /* Mesa compares its own descriptors with it. */
    if (!filter->error)
        filter->error = seccomp_rule_add(filter->context, SCMP_ACT_ALLOW, SCMP_SYS(kcmp), 2, SCMP_A0(SCMP_CMP_EQ, self),
                                         SCMP_A1(SCMP_CMP_EQ, self));
    allow_values(filter, "prlimit64", 0, &(uint64_t){0}, 1);
    allow_values(filter, "prctl", 0, prctl_options, VKF_COUNT(prctl_options));
}

static void set_attribute(struct filter *filter, enum scmp_filter_attr attribute, uint32_t value)
{
    if (!filter->error)
        filter->error = seccomp_attr_set(filter->context, attribute, value);
}

bool vkf_is_system_call(const char *name)
{
    return seccomp_syscall_resolve_name(name) != __NR_SCMP_ERROR;
}

bool vkf_filter_calls(const struct vkf_confinement *confinement)
{
    struct filter filter = {.context = seccomp_init(SCMP_ACT_ERRNO(ENOSYS))};
    if (!filter.context) {
        errno = ENOSYS;
        return false;
    }

    set_attribute(&filter, SCMP_FLTATR_API_SYSRAWRC, true);
    set_attribute(&filter, SCMP_FLTATR_ACT_BADARCH, SCMP_ACT_ERRNO(ENOSYS));
    if (vkf_log_enabled(VKF_LOG_DEBUG))
        set_attribute(&filter, SCMP_FLTATR_CTL_LOG, true);
    /* The first rule without a condition settles a call. */
    vkf_for_each_exception (item, confinement) {
        if (*item == VKF_ALLOW_CALL)
            add(&filter, SCMP_ACT_ALLOW, item + 1, NULL);
    }
    for (size_t i = 0; i < VKF_COUNT(harmless); i++)
        add(&filter, SCMP_ACT_ALLOW, harmless[i], NULL);
    for (size_t i = 0; i < VKF_COUNT(ignored); i++)
        add(&filter, SCMP_ACT_ERRNO(0), ignored[i], NULL);
    allow_descriptors(&filter);
    allow_own_process(&filter);

    int error = filter.error ? filter.error : seccomp_load(filter.context);
    seccomp_release(filter.context);
    errno = -error;
    return !error;
}
