#include "protocol/stream/client_key.h"

#include <stdio.h>

#include "protocol/stream/token.h"
#include "protocol/transport/address.h"

bool vkf_client_key_read(struct vkf_key *key, const char *path, char *cause, size_t cause_size)
{
    struct vkf_array tokens = {0};
    char fault[VKF_CAUSE_SIZE];

    if (!path) {
        snprintf(cause, cause_size, "it needs a token. Name the token's file in VKFERRY_TOKEN_FILE.");
        return false;
    }
    const bool sound = vkf_tokens_read(&tokens, path, fault, sizeof fault);
    if (tokens.count == 0) {
        snprintf(cause, cause_size, "the token file %s: %s", vkf_token_path_to_show(path),
                 sound ? "it holds no token" : fault);
        return false;
    }

    const char *failure = vkf_tls_prepare();
    if (!failure && !vkf_key_derive(key, ((const struct vkf_token *)tokens.items)->text))
        failure = "it derives no key";
    vkf_tokens_finish(&tokens);
    if (failure)
        snprintf(cause, cause_size, "TLS needs OpenSSL 3 (libssl3): %s", failure);
    return !failure;
}

const char *vkf_client_key_refusal(const struct vkf_wire *wire)
{
    const struct vkf_tls *tls = wire->tls;

    if (tls->inbox.end >= VKF_TLS_HEADER_SIZE && vkf_begins_with_magic(tls->inbox.bytes, tls->inbox.end))
        return "that port serves plain TCP, not TLS. Use tcp://, or have the server listen on tls://.";
    if (tls->alert == VKF_ALERT_UNKNOWN_TOKEN)
        return "the server does not accept the token in VKFERRY_TOKEN_FILE";
    return tls->alert == VKF_ALERT_UNKNOWN_SESSION ? "the server says: " VKF_UNKNOWN_SESSION : NULL;
}
