/* Keeps text from a peer or a user mere text, wherever it is shown. The input may be any bytes. Any thread may call. */
#pragma once

#include <stddef.h>

/* No input of `length` bytes makes either function need more room than this. */
#define VKF_ESCAPED_SIZE(length) (6 * (length) + 3)

/* Both write valid UTF-8, cut at a character to fit `size`, and return `out`. */

/* For one line of a terminal or a log. Bytes that are no character, or that could move the cursor or reorder the line,
 * become \xNN. */
char *vkf_text_for_line(char *out, size_t size, const char *text);

/* A JSON string with its quotes. Bytes that are no character become U+FFFD. */
char *vkf_text_for_json(char *out, size_t size, const char *text);
