/* The fuzzers' first inputs, which the program fuzz_seeds writes. */
#pragma once

#include "tests/fuzz/handshake.h"

/* Writes a file for that fuzzer, and empties the writer. */
void seed_write(const char *fuzzer, struct vkf_writer *input);

/* Writes an input of one connection for fuzz_handshake. */
void seed_connection(enum fuzz_part part, const void *bytes, size_t size);

/* The preamble and a frame. It is not compressed, so that mutations reach the message itself. */
void seed_put_first_frame(struct vkf_writer *w, const struct vkf_message *message);

/* Openings, answers, records and TLS hellos. */
void seed_from_connections(void);

/* From the samples of the codec's tests: every call, command and reply. */
void seed_from_samples(void);

/* From a session between the real driver and the real worker. */
void seed_from_session(void);
