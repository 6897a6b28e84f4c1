#include "protocol/support/unicode.h"

#include <string.h>

enum { MARK = 0xfeff, HIGH_SURROGATE = 0xd800, LOW_SURROGATE = 0xdc00, SURROGATE_SPAN = 0x400, LAST = 0x10ffff };

/* 0 where there is no whole unit. */
static uint32_t peek_unit(const struct vkf_text *text)
{
    uint32_t value = 0;

    for (unsigned i = 0; i < text->unit && (size_t)(text->end - text->at) >= text->unit; i++)
        value = value << 8 | text->at[text->big_endian ? i : text->unit - 1 - i];
    return value;
}

struct vkf_text vkf_text_over(const void *bytes, size_t size)
{
    struct vkf_text text = {.at = bytes, .end = (const uint8_t *)bytes + size};

    for (text.unit = 4; text.unit > 1; text.unit /= 2) {
        for (int order = 0; order < 2; order++) {
            text.big_endian = order;
            const uint32_t first = peek_unit(&text);
            if (first == MARK || (first > 0 && first < 256))
                return text;
        }
    }
    return text;
}

static uint32_t finish_utf8(struct vkf_text *text, uint32_t lead)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};

    if (lead < 0xc0 || lead >= 0xf8)
        return VKF_BAD_CHARACTER;

    const unsigned more = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
    uint32_t character = lead & 0x3fU >> more;
    for (unsigned i = 0; i < more; i++) {
        if ((peek_unit(text) & 0xc0) != 0x80)
            return VKF_BAD_CHARACTER;
        character = character << 6 | (*text->at++ & 0x3f);
    }
    return character >= least[more] ? character : VKF_BAD_CHARACTER;
}

bool vkf_text_next(struct vkf_text *text, uint32_t *character)
{
    /* `echo >>` leaves a lone byte after UTF-16. */
    if ((size_t)(text->end - text->at) < text->unit)
        return false;

    uint32_t value = peek_unit(text);
    text->at += text->unit;
    if (text->unit == 1 && value >= 0x80) {
        value = finish_utf8(text, value);
    } else if (text->unit == 2 && value - HIGH_SURROGATE < SURROGATE_SPAN &&
               peek_unit(text) - LOW_SURROGATE < SURROGATE_SPAN) {
        value = 0x10000 + (value - HIGH_SURROGATE) * SURROGATE_SPAN + peek_unit(text) - LOW_SURROGATE;
        text->at += text->unit;
    }
    *character = value > LAST || value - HIGH_SURROGATE < 2 * SURROGATE_SPAN ? VKF_BAD_CHARACTER : value;
    return true;
}

bool vkf_utf8_append(char *string, size_t size, uint32_t character)
{
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    const unsigned more = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    size_t length = strlen(string);

    if (length + more + 1 >= size)
        return false;
    string[length++] = (char)(leads[more] | character >> 6 * more);
    for (unsigned i = more; i > 0; i--)
        string[length++] = (char)(0x80 | (character >> 6 * (i - 1) & 0x3f));
    string[length] = '\0';
    return true;
}
