/* What a TCP or TLS connection carries: the client's opening, the server's answer, and then records either way. The
 * structures travel as they are. Nothing here has state. */
#pragma once

#include <stdbool.h>

#include "protocol/stream/siphash.h"

/* The last byte is the version of this layer. */
#define VKF_STREAM_MAGIC "vkferry\1"

#define VKF_STOPPING "it is stopping, and takes no new sessions"
#define VKF_UNKNOWN_SESSION "it no longer has this session. Its log may say why."

enum {
    VKF_MAGIC_SIZE = sizeof VKF_STREAM_MAGIC - 1,
    VKF_REASON_SIZE = 232,
    /* How far an end may send beyond what its peer has consumed, and so the most that either has to hold. */
    VKF_WINDOW = 8 << 20,
};

/* Chosen by the client, and no secret. */
struct vkf_session_id {
    uint8_t bytes[16];
};

struct vkf_opening {
    char magic[VKF_MAGIC_SIZE];
    struct vkf_session_id session;
    uint64_t received;                 /* of the server's bytes, over all connections */
    uint32_t attempt;                  /* counts the client's connections from 1, so that no opening is good twice */
    uint32_t fresh;                    /* 1 until the client has had an answer: the server may start this session */
    uint16_t client_port, server_port; /* as the client sees them, which a relay changes */
    uint32_t reserved;
    uint8_t secret[VKF_SIPHASH_KEY_SIZE]; /* zeros unless fresh */
    uint64_t proof;                       /* of all the above, keyed with the secret */
};

struct vkf_answer {
    char magic[VKF_MAGIC_SIZE];
    uint64_t received;            /* of the client's bytes, over all connections */
    uint32_t resume_ms;           /* how long the session outlasts its link; 0 for a refusal */
    uint32_t stopping;            /* 1 if that is why it refuses, so that a load balancer is about to choose another */
    char reason[VKF_REASON_SIZE]; /* of a refusal */
};

enum vkf_record_type {
    VKF_RECORD_DATA,    /* without bytes it is an acknowledgement and a heartbeat */
    VKF_RECORD_END,     /* no data follows, on any connection */
    VKF_RECORD_LEAVING, /* data may follow, but the sender will not come back once this connection ends */
};

struct vkf_record {
    uint32_t size_and_type; /* the size of the bytes that follow in the low 24 bits */
    uint32_t consumed;      /* the low bits of how many of the peer's bytes the sender is done with */
};

enum { VKF_RECORD_TYPE_SHIFT = 24 };

/* Whether these could be the first bytes of an opening or an answer. */
bool vkf_begins_with_magic(const void *bytes, size_t size);

void vkf_opening_sign(struct vkf_opening *opening, const uint8_t secret[VKF_SIPHASH_KEY_SIZE]);

/* What a server remembers of the openings that it has accepted. Zeroed before the first. */
struct vkf_claim {
    uint8_t secret[VKF_SIPHASH_KEY_SIZE];
    uint32_t attempt;
};

/* Whether the opening is a new one by whoever made the first. If so, it is noted. */
bool vkf_opening_verify(const struct vkf_opening *opening, struct vkf_claim *claim);

struct vkf_answer vkf_refusal(const char *reason);
