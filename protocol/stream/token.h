/* Token files: one token a line, each with an optional name after it. No cause ever quotes the file. Any thread may
 * call. */
#pragma once

#include "protocol/support/array.h"

enum {
    VKF_SHORTEST_TOKEN = 32,
    VKF_LONGEST_TOKEN = 256,
    VKF_TOKEN_NAME_SIZE = 64,
    VKF_LARGEST_TOKEN_FILE = 1 << 20,
};

struct vkf_token {
    char text[VKF_LONGEST_TOKEN + 1];
    char name[VKF_TOKEN_NAME_SIZE]; /* UTF-8, cut to fit; may be empty */
};

/* Both fill an empty array with any number of struct vkf_token, and leave it empty on failure. */
bool vkf_tokens_parse(struct vkf_array *tokens, const void *bytes, size_t size, char *cause, size_t cause_size);
bool vkf_tokens_read(struct vkf_array *tokens, const char *path, char *cause, size_t cause_size);

/* Wipes them too. */
void vkf_tokens_finish(struct vkf_array *tokens);

/* The path for a message, unless somebody seems to have given a token in its place. */
const char *vkf_token_path_to_show(const char *path);
