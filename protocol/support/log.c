#include "protocol/support/log.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

#include "protocol/support/text.h"
#include "vkferry/macros.h"

enum { MAX_TEXT = 1024, MAX_PREFIX = 160 };

static const char *const level_names[] = {"error", "warn", "notice", "info", "debug"};
static struct vkf_log_style log_style = {.program = "vkferry"};

void vkf_log_set_style(struct vkf_log_style style)
{
    log_style = style;
}

bool vkf_log_enabled(enum vkf_log_level level)
{
    const char *setting = getenv("VKFERRY_LOG");

    /* `warn` is the default, which has the daemon's notices too. */
    for (size_t i = 0; setting && i < VKF_COUNT(level_names); i++) {
        if (i != VKF_LOG_WARN && strcasecmp(setting, level_names[i]) == 0)
            return level <= i;
    }
    return level <= VKF_LOG_NOTICE;
}

bool vkf_write_without_sigpipe(int file, const char *text, size_t length)
{
    sigset_t pipe_only;
    sigset_t before;

    sigemptyset(&pipe_only);
    sigaddset(&pipe_only, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &pipe_only, &before);
    ssize_t written = write(file, text, length);
    if (written < 0 && errno == EPIPE && !sigismember(&before, SIGPIPE))
        sigtimedwait(&pipe_only, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return written == (ssize_t)length;
}

/* These two write at most MAX_PREFIX bytes, and return where they end. */
static char *begin_text(char *line, uint64_t session)
{
    line += sprintf(line, "%.32s: ", log_style.program);
    return session ? line + sprintf(line, "session %" PRIu64 ": ", session) : line;
}

static char *begin_json(char *line, uint64_t session, enum vkf_log_level level)
{
    struct timespec now;
    struct tm utc;

    clock_gettime(CLOCK_REALTIME, &now);
    line += strftime(line, MAX_PREFIX / 2, "{\"time\":\"%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &utc));
    line += sprintf(line, ".%03dZ\",\"level\":\"%s\",", (int)(now.tv_nsec / 1000000), level_names[level]);
    if (session)
        line += sprintf(line, "\"session\":%" PRIu64 ",", session);
    return stpcpy(line, "\"message\":");
}

__attribute__((format(printf, 3, 0))) static void write_line(uint64_t session, enum vkf_log_level level,
                                                             const char *format, va_list arguments)
{
    if (!vkf_log_enabled(level))
        return;

    const int saved_errno = errno;
    char text[MAX_TEXT];
    char line[MAX_PREFIX + VKF_ESCAPED_SIZE(MAX_TEXT) + sizeof "}\n"];

    vsnprintf(text, sizeof text, format, arguments);
    char *end = log_style.json ? vkf_text_for_json(begin_json(line, session, level), VKF_ESCAPED_SIZE(MAX_TEXT), text)
                               : vkf_text_for_line(begin_text(line, session), VKF_ESCAPED_SIZE(MAX_TEXT), text);
    end = stpcpy(end + strlen(end), log_style.json ? "}\n" : "\n");
    vkf_write_without_sigpipe(STDERR_FILENO, line, (size_t)(end - line));
    errno = saved_errno;
}

void vkf_log(enum vkf_log_level level, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(log_style.session, level, format, arguments);
    va_end(arguments);
}

void vkf_log_about(uint64_t session, enum vkf_log_level level, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(session, level, format, arguments);
    va_end(arguments);
}
