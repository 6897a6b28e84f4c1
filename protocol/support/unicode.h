/* Reads text as editors save it: UTF-8, UTF-16 or UTF-32 in either byte order, with or without a byte-order mark. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Stands for bytes that are no character. */
enum { VKF_BAD_CHARACTER = 0xfffd };

struct vkf_text {
    const uint8_t *at, *end;
    unsigned unit; /* bytes */
    bool big_endian;
};

/* Without a mark, the text has to begin with a character below 256 for UTF-16 and UTF-32 to be told. */
struct vkf_text vkf_text_over(const void *bytes, size_t size);

/* Returns false at the end. A mark is returned like any other character. */
bool vkf_text_next(struct vkf_text *text, uint32_t *character);

/* Appends to a string of UTF-8 in a buffer of `size` bytes, unless the character does not fit. */
bool vkf_utf8_append(char *string, size_t size, uint32_t character);
