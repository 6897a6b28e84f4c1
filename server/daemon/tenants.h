/* Finds out who a client is: by its token, or by what the kernel says of it. For the loop's thread. */
#pragma once

#include "protocol/support/array.h"
#include "server/worker/settings.h"

/* The keys of a token file. The tokens themselves are not kept. A zeroed one has none. */
struct vkf_tenants {
    struct vkf_array holders;
};

/* Replaces the keys with the file's. On failure they stay, and `cause` says why. */
bool vkf_tenants_read(struct vkf_tenants *tenants, const char *path, char *cause, size_t cause_size);

/* Its keys last until the next reading. */
struct vkf_keyring vkf_tenants_keyring(const struct vkf_tenants *tenants);

/* For a key from that keyring. */
struct vkf_tenant vkf_tenant_of_key(const struct vkf_key *key);

struct vkf_tenant vkf_tenant_of_socket(int socket);
