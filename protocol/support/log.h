/* One-line messages on standard error, filtered by VKFERRY_LOG. Any thread may call. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A notice is no cause for concern, but shows whenever warnings do. */
enum vkf_log_level { VKF_LOG_ERROR, VKF_LOG_WARN, VKF_LOG_NOTICE, VKF_LOG_INFO, VKF_LOG_DEBUG };

struct vkf_log_style {
    const char *program; /* a lasting text; "vkferry" by default */
    uint64_t session;    /* that all lines are about, or 0 */
    bool json;
};

/* Call before any thread starts. */
void vkf_log_set_style(struct vkf_log_style style);

bool vkf_log_enabled(enum vkf_log_level level);

/* Control characters are escaped, so text from a peer or a user cannot forge a line. Keeps errno. */
void vkf_log(enum vkf_log_level level, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same, about a session of the daemon's. */
void vkf_log_about(uint64_t session, enum vkf_log_level level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The file may be a pipe that nobody reads any more, and the process is not ours to kill. */
bool vkf_write_without_sigpipe(int file, const char *text, size_t length);

#define vkf_error(...) vkf_log(VKF_LOG_ERROR, __VA_ARGS__)
#define vkf_warn(...) vkf_log(VKF_LOG_WARN, __VA_ARGS__)
#define vkf_info(...) vkf_log(VKF_LOG_INFO, __VA_ARGS__)
#define vkf_debug(...) vkf_log(VKF_LOG_DEBUG, __VA_ARGS__)
