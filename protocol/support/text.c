#include "protocol/support/text.h"

#include <stdio.h>
#include <string.h>

#include "protocol/support/unicode.h"
#include "vkferry/macros.h"

/* What stands for one character. */
struct piece {
    char text[24];
};

/* Controls, the separators of lines and paragraphs, and what overrides or isolates the direction of writing. */
static bool is_dangerous(uint32_t character)
{
    return character < ' ' || (character >= 0x7f && character < 0xa0) || (character >= 0x2028 && character <= 0x202e) ||
           (character >= 0x2066 && character <= 0x2069);
}

static struct piece as_it_is(uint32_t character)
{
    struct piece piece = {""};

    vkf_utf8_append(piece.text, sizeof piece.text, character);
    return piece;
}

static struct piece for_line(uint32_t character, const uint8_t *bytes, size_t count)
{
    struct piece piece = as_it_is(character);

    if (is_dangerous(character) || strlen(piece.text) != count || memcmp(piece.text, bytes, count) != 0) {
        for (size_t i = 0; i < count; i++)
            snprintf(piece.text + 4 * i, sizeof "\\xff", "\\x%02x", bytes[i]);
    }
    return piece;
}

static struct piece for_json(uint32_t character, const uint8_t *bytes VKF_UNUSED, size_t count VKF_UNUSED)
{
    struct piece piece = as_it_is(character);

    if (is_dangerous(character))
        snprintf(piece.text, sizeof piece.text, "\\u%04x", character);
    else if (character == '"' || character == '\\')
        piece = (struct piece){{'\\', (char)character}};
    return piece;
}

/* Returns the length. */
static size_t escape(char *out, size_t size, const char *text,
                     struct piece (*piece_for)(uint32_t character, const uint8_t *bytes, size_t count))
{
    struct vkf_text input = {.at = (const uint8_t *)text, .end = (const uint8_t *)text + strlen(text), .unit = 1};
    size_t length = 0;
    uint32_t character;

    *out = '\0';
    for (const uint8_t *start = input.at; vkf_text_next(&input, &character); start = input.at) {
        const struct piece piece = piece_for(character, start, (size_t)(input.at - start));
        if (length + strlen(piece.text) >= size)
            break;
        length = (size_t)(stpcpy(out + length, piece.text) - out);
    }
    return length;
}

char *vkf_text_for_line(char *out, size_t size, const char *text)
{
    escape(out, size, text, for_line);
    return out;
}

char *vkf_text_for_json(char *out, size_t size, const char *text)
{
    *out = '"';
    memcpy(out + 1 + escape(out + 1, size - 2, text, for_json), "\"", sizeof "\"");
    return out;
}
