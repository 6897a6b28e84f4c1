/* What a worker gives up of the process's own powers. */
#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "server/confine/steps.h"
#include "vkferry/macros.h"

/* Some drivers keep a descriptor for each allocation or fence. */
enum { MAX_DESCRIPTORS = 16384 };

/* When memory runs out, the kernel is to end a worker rather than the daemon or the machine's other programs. */
static void volunteer_for_oom_killer(void)
{
    static const char score[] = "500";
    int file = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);

    if (file < 0 || write(file, score, sizeof score - 1) < 0)
        vkf_debug("cannot set the OOM score: %s", strerror(errno));
    if (file >= 0)
        close(file);
}

bool vkf_limit_resources(void)
{
    static const struct {
        int resource;
        rlim_t most;
    } limits[] = {{RLIMIT_CORE, 0}, {RLIMIT_NOFILE, MAX_DESCRIPTORS}, {RLIMIT_SIGPENDING, 1024}};

    for (size_t i = 0; i < VKF_COUNT(limits); i++) {
        struct rlimit limit;
        if (getrlimit(limits[i].resource, &limit) != 0)
            return false;
        limit.rlim_cur = limit.rlim_max = VKF_MIN(limit.rlim_max, limits[i].most);
        if (setrlimit(limits[i].resource, &limit) != 0)
            return false;
    }
    volunteer_for_oom_killer();
    return true;
}

bool vkf_drop_privileges(void)
{
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    const struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {{0}};

    /* Only a privileged process can shrink the bounding set, which matters to nobody else. */
    for (unsigned long capability = 0; prctl(PR_CAPBSET_DROP, capability, 0UL, 0UL, 0UL) == 0;)
        capability++;
    /* The ambient set empties with the others. */
    return syscall(SYS_capset, &header, none) == 0 && prctl(PR_SET_NO_NEW_PRIVS, 1UL, 0UL, 0UL, 0UL) == 0 &&
           prctl(PR_SET_DUMPABLE, 0UL, 0UL, 0UL, 0UL) == 0;
}
