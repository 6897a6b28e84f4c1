/* What every fuzz program shares. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "protocol/codec/reader.h"
#include "protocol/link/channel.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* The message goes to standard output, since scripts/fuzz discards the log on standard error. */
#define fuzz_require(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

static inline _Noreturn void fuzz_fail(const char *file, int line, const char *condition)
{
    printf("%s:%d: %s does not hold\n", file, line, condition);
    fflush(stdout);
    abort();
}

static inline uint8_t fuzz_get_byte(struct vkf_reader *r)
{
    uint8_t byte;

    vkf_get(r, &byte, 1);
    return byte;
}

/* For an input that is a run of messages. Returns false at its end, or at one that is cut short. */
static inline bool fuzz_get_message(struct vkf_reader *r, struct vkf_message *message)
{
    if (!vkf_reader_left(r))
        return false;

    const uint8_t *end = vkf_get_start(r, &message->code);
    message->bytes = r->at;
    message->size = vkf_reader_left(r);
    vkf_get_end(r, end);
    return !r->error;
}

static inline void fuzz_put_message(struct vkf_writer *w, const struct vkf_message *message)
{
    size_t start = vkf_put_start(w, message->code);

    vkf_put(w, message->bytes, message->size);
    vkf_put_length(w, start);
}
