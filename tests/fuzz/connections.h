/* Socket pairs in place of connections. The linker sends the product's attempts to connect here, so no fuzzer can reach
 * anything outside its process. */
#pragma once

#include "tests/fuzz/fuzz.h"

enum { FUZZ_MOST_CONNECTIONS = 3 };

struct fuzz_connection {
    int near; /* the product's */
    int far;  /* the caller's */
};

struct fuzz_connection fuzz_connection_create(void);

/* One on which the peer has sent these bytes and finished. */
struct fuzz_connection fuzz_connection_with(const void *bytes, size_t size);

/* The next attempt to connect gets this socket. Attempts beyond those that are expected are refused. */
void fuzz_expect_connect(int socket);

/* Closes those that no attempt has taken. */
void fuzz_forget_connects(void);
