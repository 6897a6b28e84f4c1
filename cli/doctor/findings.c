#include "cli/doctor/findings.h"

#include <stdarg.h>
#include <stdio.h>

#include "protocol/support/text.h"

enum { MAX_TEXT = 2048 };

__attribute__((format(printf, 3, 0))) static void print(const char *verdict, const char *topic, const char *format,
                                                        va_list arguments)
{
    char text[MAX_TEXT];
    char line[VKF_ESCAPED_SIZE(MAX_TEXT)];

    vsnprintf(text, sizeof text, format, arguments);
    printf("%-7s  %-13s  %s\n", verdict, topic, vkf_text_for_line(line, sizeof line, text));
    fflush(stdout);
}

#define DEFINE_FINDING(function, verdict, result)                                                                      \
    bool function(const char *topic, const char *format, ...)                                                          \
    {                                                                                                                  \
        va_list arguments;                                                                                             \
        va_start(arguments, format);                                                                                   \
        print(verdict, topic, format, arguments);                                                                      \
        va_end(arguments);                                                                                             \
        return result;                                                                                                 \
    }

DEFINE_FINDING(vkf_found_sound, "ok", true)
DEFINE_FINDING(vkf_found_doubtful, "warning", true)
DEFINE_FINDING(vkf_found_broken, "FAILED", false)
