/* A client's side of a token. Any thread may call. */
#pragma once

#include "protocol/stream/wire.h"

/* Derives the key of the file's first token, and prepares TLS. `path` may be NULL. On failure, `cause` says why and
 * what to do. */
bool vkf_client_key_read(struct vkf_key *key, const char *path, char *cause, size_t cause_size);

/* Why the server has refused a handshake for good, as a lasting text, or NULL if it has not said. */
const char *vkf_client_key_refusal(const struct vkf_wire *wire);
