/* An input of fuzz_handshake is a run of messages, each with all that a peer sends on one connection. The first one's
 * code names who reads them. */
#pragma once

#include "protocol/stream/tls.h"
#include "tests/fuzz/fuzz.h"

enum fuzz_part {
    /* Frames, from the preamble on. */
    FUZZ_PART_WORKER,
    FUZZ_PART_DRIVER,
    /* What the daemon peeks at. */
    FUZZ_PART_PLAIN_PORT,
    FUZZ_PART_TLS_PORT,
    /* An opening or an answer, and records. Only these go on over further connections. */
    FUZZ_PART_SERVER_STREAM,
    FUZZ_PART_CLIENT_STREAM,
    FUZZ_PART_CLIENT_TLS,
    FUZZ_PART_COUNT,
};

/* Loads OpenSSL. */
static inline const struct vkf_key *fuzz_key(void)
{
    static struct vkf_key key;

    if (!*key.fingerprint)
        fuzz_require(!vkf_tls_prepare() && vkf_key_derive(&key, "the-token-of-the-fuzzers-0123456789"));
    return &key;
}
