#include "server/daemon/tenants.h"

#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include "protocol/stream/token.h"
#include "protocol/transport/vsock.h"
#include "server/daemon/peer.h"
#include "vkferry/macros.h"

struct holder {
    struct vkf_key key;
    struct vkf_tenant tenant;
};

static void forget(struct vkf_array *holders)
{
    if (holders->items)
        explicit_bzero(holders->items, holders->capacity * sizeof(struct holder));
    vkf_array_finish(holders);
}

static bool derive_all(struct vkf_array *holders, const struct vkf_array *tokens)
{
    if (!vkf_array_reserve(holders, tokens->count, sizeof(struct holder)))
        return false;
    vkf_array_for_each (const struct vkf_token, token, tokens) {
        struct holder *holder = (struct holder *)holders->items + holders->count++;
        struct vkf_tenant *tenant = &holder->tenant;

        *holder = (struct holder){0};
        if (!vkf_key_derive(&holder->key, token->text))
            return false;
        snprintf(tenant->key, sizeof tenant->key, "token-%s", holder->key.fingerprint);
        if (*token->name)
            snprintf(tenant->name, sizeof tenant->name, "%s", token->name);
        else
            snprintf(tenant->name, sizeof tenant->name, "token %.8s", holder->key.fingerprint);
    }
    return true;
}

bool vkf_tenants_read(struct vkf_tenants *tenants, const char *path, char *cause, size_t cause_size)
{
    const char *failure = vkf_tls_prepare();
    struct vkf_array tokens = {0};
    struct vkf_tenants fresh = {0};

    if (failure) {
        snprintf(cause, cause_size, "TLS needs OpenSSL 3: %s", failure);
        return false;
    }
    if (!vkf_tokens_read(&tokens, path, cause, cause_size))
        return false;

    const bool derived = derive_all(&fresh.holders, &tokens);
    vkf_tokens_finish(&tokens);
    forget(derived ? &tenants->holders : &fresh.holders);
    if (derived)
        *tenants = fresh;
    else
        snprintf(cause, cause_size, "OpenSSL derives no keys from it");
    return derived;
}

static const struct vkf_key *find(const void *context, const char *fingerprint)
{
    const struct vkf_tenants *tenants = context;

    vkf_array_for_each (const struct holder, holder, &tenants->holders) {
        if (strcmp(holder->key.fingerprint, fingerprint) == 0)
            return &holder->key;
    }
    return NULL;
}

struct vkf_keyring vkf_tenants_keyring(const struct vkf_tenants *tenants)
{
    return (struct vkf_keyring){find, tenants};
}

struct vkf_tenant vkf_tenant_of_key(const struct vkf_key *key)
{
    return VKF_CONTAINER_OF(key, const struct holder, key)->tenant;
}

static struct vkf_tenant numbered(const char *kind, const char *word, uint32_t number)
{
    struct vkf_tenant tenant = {0};

    snprintf(tenant.key, sizeof tenant.key, "%s-%u", kind, number);
    snprintf(tenant.name, sizeof tenant.name, "%s %u", word, number);
    return tenant;
}

struct vkf_tenant vkf_tenant_of_socket(int socket)
{
    struct ucred peer;
    uint32_t cid;

    if (vkf_vsock_peer(socket, &cid))
        return numbered("cid", "CID", cid);
    if (vkf_peer_credentials(socket, &peer))
        return numbered("uid", "user", peer.uid);
    return (struct vkf_tenant){.key = "anonymous", .name = "anonymous"};
}
