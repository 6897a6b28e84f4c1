#include "server/worker/usage.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

static uint64_t field(const char *status, const char *name)
{
    const char *line = strstr(status, name);

    return line ? strtoull(line + strlen(name), NULL, 10) : 0;
}

int vkf_usage_open(void)
{
    return open("/proc/self/status", O_RDONLY | O_CLOEXEC);
}

/* Returns the memory. */
static uint64_t look(struct vkf_session *session, int file, uint64_t *threads)
{
    static char status[16384];
    const ssize_t length = file < 0 ? -1 : pread(file, status, sizeof status - 1, 0);

    status[VKF_MAX(length, 0)] = '\0';
    *threads = field(status, "\nThreads:");
    /* Not libraries, nor the mappings of a GPU's memory or the client's, which have a limit of their own. */
    const uint64_t memory = VKF_KIB(field(status, "\nRssAnon:") + field(status, "\nVmSwap:"));
    session->tally->host_memory = memory;
    return memory;
}

void vkf_usage_note(struct vkf_session *session, int file)
{
    look(session, file, &(uint64_t){0});
}

void vkf_usage_check(struct vkf_session *session, int file)
{
    const struct vkf_limits *limits = &session->settings->limits;
    uint64_t threads;
    const uint64_t memory = look(session, file, &threads);

    if (vkf_is_past(memory, limits->host_memory))
        vkf_session_fail(session,
                         "the session takes more than %" PRIu64 " MiB of the server's memory (--max-host-memory)",
                         limits->host_memory / VKF_MIB(1));
    else if (vkf_is_past(threads, limits->threads))
        vkf_session_fail(session, "the session takes more than %" PRIu64 " threads on the server (--max-threads)",
                         limits->threads);
}
