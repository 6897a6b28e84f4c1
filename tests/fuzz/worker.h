/* The real worker on the null driver, for one session after another in this process. */
#pragma once

#include "server/worker/session.h"
#include "tests/fuzz/fuzz.h"

/* There is one at a time. Takes the socket, which may be -1 if the channel is to get another carrier. */
struct vkf_session *fuzz_worker_open(int socket);

/* Runs whole messages, past the channel. */
void fuzz_worker_run(const struct vkf_writer *messages);

/* Runs what the channel brings, until it ends or the session fails. */
void fuzz_worker_serve(void);

/* Frees what a worker leaves to the end of its process. */
void fuzz_worker_close(void);

/* A whole session that ends after the handshake. Appends what the worker sends to `output`, unless that is NULL. */
void fuzz_worker_greet(struct vkf_reader input, struct vkf_writer *output);

/* The hello of a client that knows no extension, and whose first descriptor is a file for shared memory. */
void fuzz_put_hello(struct vkf_writer *w);

/* Begins a call, and returns what vkf_put_length() needs. */
static inline size_t fuzz_put_call(struct vkf_writer *w, uint32_t opcode, uint32_t tag)
{
    size_t start = vkf_put_start(w, opcode);

    vkf_put_u32(w, tag);
    return start;
}

#define FUZZ_PUT_CALL(w, stem, ...)                                                                                    \
    do {                                                                                                               \
        size_t start_ = fuzz_put_call((w), VKF_OP_##stem, 0);                                                          \
        vkf_put_##stem((w), __VA_ARGS__);                                                                              \
        vkf_put_length((w), start_);                                                                                   \
    } while (0)
