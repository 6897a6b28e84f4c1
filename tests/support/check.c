#include "tests/support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void vkf_fail_at(const char *file, int line, const char *format, ...)
{
    va_list arguments;

    /* cmocka would cut a long message short, and standard error may be captured. */
    va_start(arguments, format);
    printf("%s:%d: ", file, line);
    vprintf(format, arguments);
    printf("\n");
    va_end(arguments);
    fflush(stdout);
    _fail(file, line);
    abort();
}

void vkf_assert_result_at(const char *file, int line, const char *call, VkResult result, VkResult expected)
{
    if (result != expected)
        vkf_fail_at(file, line, "%s returned VkResult %d, not %d", call, result, expected);
}

void vkf_assert_contains_at(const char *file, int line, const char *text, const char *part)
{
    if (!strstr(text, part))
        vkf_fail_at(file, line, "\"%s\" is missing from:\n%s", part, text);
}

unsigned vkf_rig_occurrences(const char *text, const char *part)
{
    unsigned count = 0;

    for (const char *at = strstr(text, part); at && *at; at = strstr(at + 1, part))
        count++;
    return count;
}

void *vkf_rig_allocate(size_t size)
{
    void *memory = calloc(1, size ? size : 1);

    if (!memory)
        vkf_fail("cannot allocate %zu bytes", size);
    return memory;
}

char *vkf_rig_format(const char *format, ...)
{
    va_list arguments;
    char *text = NULL;

    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        vkf_fail("cannot format \"%s\"", format);
    return text;
}
