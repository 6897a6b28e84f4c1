/* What the daemon tells a new worker. Both are one program, so this travels as it is: it holds no pointers. */
#pragma once

#include "protocol/stream/tls.h"
#include "protocol/transport/address.h"
#include "server/confine/confine.h"
#include "server/worker/session_limits.h"

enum { VKF_TENANT_KEY_SIZE = 48, VKF_TENANT_NAME_SIZE = 64, VKF_SELECTION_SIZE = 4096 };

/* Whom a session belongs to. Neither text is secret. */
struct vkf_tenant {
    /* The same in every session of the tenant, and fit for a file's name: "uid-1000", "cid-3", "token-" and a
     * fingerprint, or "anonymous" for all who come over plain TCP. */
    char key[VKF_TENANT_KEY_SIZE];
    char name[VKF_TENANT_NAME_SIZE]; /* for people */
};

struct vkf_worker_settings {
    struct vkf_tenant tenant;
    struct vkf_confinement confinement;
    enum vkf_scheme scheme;
    struct vkf_key key; /* the tenant's, under TLS */
    uint32_t handshake_seconds, resume_seconds;
    struct vkf_limits limits;
    bool unscrubbed; /* new device memory is left as the driver hands it out */
    bool logs_json;
    bool has_tally;
    char devices[VKF_SELECTION_SIZE]; /* as vkf_candidates_select() takes them */
};
