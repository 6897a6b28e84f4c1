#include "protocol/support/log.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "vkferry/macros.h"

enum { MAX_TEXT = 1024, MAX_PREFIX = 64, ESCAPE_LENGTH = 4 };

static char line_prefix[MAX_PREFIX] = "vkferry";

void vkf_log_set_prefix(const char *prefix)
{
    snprintf(line_prefix, sizeof line_prefix, "%s", prefix);
}

bool vkf_log_enabled(enum vkf_log_level level)
{
    static const char *const names[] = {"error", "warn", "info", "debug"};
    const char *setting = getenv("VKFERRY_LOG");

    for (size_t i = 0; setting && i < VKF_COUNT(names); i++) {
        if (strcasecmp(setting, names[i]) == 0)
            return level <= i;
    }
    return level <= VKF_LOG_WARN;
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

void vkf_log(enum vkf_log_level level, const char *format, ...)
{
    if (!vkf_log_enabled(level))
        return;

    int saved_errno = errno;
    char text[MAX_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    char line[MAX_PREFIX + MAX_TEXT * ESCAPE_LENGTH + 4];
    size_t length = (size_t)sprintf(line, "%s: ", line_prefix);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c < ' ' || *c == 0x7f)
            length += (size_t)sprintf(line + length, "\\x%02x", *c);
        else
            line[length++] = (char)*c;
    }
    line[length++] = '\n';
    vkf_write_without_sigpipe(STDERR_FILENO, line, length);
    errno = saved_errno;
}
