#include "protocol/stream/token.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "protocol/support/unicode.h"
#include "vkferry/macros.h"

#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

struct line {
    enum { BEFORE, TOKEN, NAME, COMMENT } part;
    size_t length; /* of the token, also beyond what fits */
    bool foreign;  /* the token has a character that is not printable ASCII */
    bool spaced;   /* a space precedes the name's next character */
    bool name_full;
    struct vkf_token token;
};

static bool ends_line(uint32_t c)
{
    return c == '\n' || c == '\r' || c == '\v' || c == '\f' || c == 0x85 || c == 0x2028 || c == 0x2029;
}

static bool is_space(uint32_t c)
{
    return c == ' ' || c == '\t' || c == 0xa0 || (c >= 0x2000 && c <= 0x200a) || c == 0x202f || c == 0x3000;
}

/* Marks, also in the middle of joined files; what a web page adds to copied text; and DOS's end of file. */
static bool is_invisible(uint32_t c)
{
    return c == 0xfeff || (c >= 0x200b && c <= 0x200f) || c == 0x2060 || c == 0x1a;
}

static void add_to_token(struct line *line, uint32_t c)
{
    line->part = TOKEN;
    line->foreign |= c <= ' ' || c > '~';
    if (line->length < VKF_LONGEST_TOKEN)
        line->token.text[line->length] = (char)c;
    line->length++;
}

static void add_to_name(struct line *line, uint32_t c)
{
    char *name = line->token.name;

    if (line->spaced && *name && !line->name_full)
        vkf_utf8_append(name, VKF_TOKEN_NAME_SIZE, ' ');
    line->spaced = false;
    line->name_full = line->name_full || !vkf_utf8_append(name, VKF_TOKEN_NAME_SIZE, c ? c : VKF_BAD_CHARACTER);
}

static void add(struct line *line, uint32_t c)
{
    if (line->part == COMMENT || is_invisible(c))
        return;
    if (is_space(c)) {
        line->part = line->part == BEFORE ? BEFORE : NAME;
        line->spaced = true;
    } else if (line->part == BEFORE && c == '#') {
        line->part = COMMENT;
    } else if (line->part == NAME) {
        add_to_name(line, c);
    } else {
        add_to_token(line, c);
    }
}

/* Windows' `echo` writes the quotes too. */
static void unquote(struct line *line)
{
    char *text = line->token.text;

    if (line->length < 2 || line->length > VKF_LONGEST_TOKEN || (*text != '"' && *text != '\'') ||
        text[line->length - 1] != *text)
        return;
    line->length -= 2;
    memmove(text, text + 1, line->length);
    text[line->length] = '\0';
}

static bool holds_token(const char *text)
{
    for (; *text; text++) {
        if (strspn(text, LETTERS_AND_DIGITS) >= VKF_SHORTEST_TOKEN)
            return true;
    }
    return false;
}

static bool check(const struct line *line, unsigned number, char *cause, size_t cause_size)
{
    if (line->foreign)
        snprintf(cause, cause_size, "line %u: the token has a character that is not printable ASCII", number);
    else if (line->length < VKF_SHORTEST_TOKEN)
        snprintf(cause, cause_size,
                 "line %u: the token is too short: it has %zu characters and needs %d. A line begins with the token, "
                 "and `vkferry token FILE` makes one",
                 number, line->length, VKF_SHORTEST_TOKEN);
    else if (line->length > VKF_LONGEST_TOKEN)
        snprintf(cause, cause_size, "line %u: the token has %zu characters and the limit is %d", number, line->length,
                 VKF_LONGEST_TOKEN);
    else if (holds_token(line->token.name))
        snprintf(cause, cause_size,
                 "line %u: the name looks like a second token, and names are logged. Give each token a line", number);
    else
        return true;
    return false;
}

/* Growing the array in place would leave copies of the tokens behind. */
static bool keep(struct vkf_array *tokens, const struct vkf_token *token)
{
    struct vkf_array larger = {0};

    if (tokens->count && tokens->count == tokens->capacity) {
        if (!vkf_array_reserve(&larger, 2 * tokens->count, sizeof *token))
            return false;
        vkf_array_append(&larger, tokens->items, tokens->count, sizeof *token);
        vkf_tokens_finish(tokens);
        *tokens = larger;
    }
    return vkf_array_push(tokens, token);
}

static bool end_line(struct vkf_array *tokens, struct line *line, unsigned number, char *cause, size_t cause_size)
{
    bool sound = true;

    if (line->length) {
        unquote(line);
        snprintf(cause, cause_size, "out of memory");
        sound = check(line, number, cause, cause_size) && keep(tokens, &line->token);
    }
    explicit_bzero(line, sizeof *line);
    return sound;
}

bool vkf_tokens_parse(struct vkf_array *tokens, const void *bytes, size_t size, char *cause, size_t cause_size)
{
    struct vkf_text text = vkf_text_over(bytes, size);
    struct line line = {0};
    unsigned number = 1;
    bool sound = true;

    for (uint32_t c, previous = 0; sound && vkf_text_next(&text, &c); previous = c) {
        if (!ends_line(c))
            add(&line, c);
        else if (c != '\n' || previous != '\r')
            sound = end_line(tokens, &line, number++, cause, cause_size);
    }
    if (sound && end_line(tokens, &line, number, cause, cause_size))
        return true;
    vkf_tokens_finish(tokens);
    return false;
}

/* Reads a byte more than the limit, if there is one. Returns 0 or an errno value. */
static int read_file(const char *path, char *bytes, size_t *size)
{
    /* Opening a pipe that has no writer would block. */
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (file < 0)
        return errno;

    ssize_t got;
    fcntl(file, F_SETFL, 0);
    do {
        got = read(file, bytes + *size, VKF_LARGEST_TOKEN_FILE + 1 - *size);
        *size += (size_t)VKF_MAX(got, 0);
    } while (got > 0 || (got < 0 && errno == EINTR));
    const int failure = got < 0 ? errno : 0;
    close(file);
    return failure;
}

bool vkf_tokens_read(struct vkf_array *tokens, const char *path, char *cause, size_t cause_size)
{
    char *bytes = malloc(VKF_LARGEST_TOKEN_FILE + 1);
    size_t size = 0;
    const int failure = bytes ? read_file(path, bytes, &size) : ENOMEM;
    bool sound = false;

    if (failure)
        snprintf(cause, cause_size, "%s", strerror(failure));
    else if (size > VKF_LARGEST_TOKEN_FILE)
        snprintf(cause, cause_size, "it is larger than the limit of %d bytes", VKF_LARGEST_TOKEN_FILE);
    else
        sound = vkf_tokens_parse(tokens, bytes, size, cause, cause_size);
    if (bytes)
        explicit_bzero(bytes, size);
    free(bytes);
    return sound;
}

void vkf_tokens_finish(struct vkf_array *tokens)
{
    if (tokens->items)
        explicit_bzero(tokens->items, tokens->count * sizeof(struct vkf_token));
    vkf_array_finish(tokens);
}

const char *vkf_token_path_to_show(const char *path)
{
    const bool like_token = strspn(path, LETTERS_AND_DIGITS "+=_-") >= VKF_SHORTEST_TOKEN && access(path, F_OK) != 0;

    return like_token ? "(not shown: this looks like a token, and a file's name belongs here)" : path;
}
