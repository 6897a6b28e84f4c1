/* A carrier that reads from bytes in memory and writes to them. */
#pragma once

#include "tests/fuzz/fuzz.h"

struct fuzz_stream {
    struct vkf_carrier carrier;
    struct vkf_reader input; /* the connection ends where this does */
    size_t step;             /* unless 0, the input comes in pieces of this size, with a pause after each */
    bool pausing;
    struct vkf_writer *output; /* or NULL */
};

/* For a channel that was opened without a socket. The stream outlasts it. */
void fuzz_stream_attach(struct fuzz_stream *stream, struct vkf_channel *channel);

/* Appends all that a new channel writes in order to send these messages. Each is flushed, and its code sets its kind.
 */
void fuzz_frame(struct vkf_writer *wire, const void *messages, size_t size);

/* The reverse: appends the messages up to the first fault, and then returns the fault's cause, for free(). */
char *fuzz_unframe(struct vkf_writer *messages, const void *wire, size_t size, size_t step);
