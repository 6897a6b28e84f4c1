/* TLS 1.3 with a key that both ends derive from a token, between buffers: nothing here touches a socket.
 *
 * After the handshake, one thread at a time may encrypt and use the outbox while one decrypts and uses the inbox. */
#pragma once

#include <pthread.h>
#include <sys/types.h>
#include <sys/uio.h>

#include "protocol/stream/records.h"

enum {
    VKF_FINGERPRINT_SIZE = 33, /* with the NUL */
    VKF_TLS_HEADER_SIZE = 5,
    VKF_TLS_HANDSHAKE_RECORD = 22, /* a client's first byte */
    VKF_TLS_BOX_SIZE = 288 << 10,  /* a frame, so that it takes one system call */
};

/* How a daemon refuses a client before there is a channel for words. */
enum vkf_tls_alert {
    VKF_ALERT_HANDSHAKE = 40,
    VKF_ALERT_NO_WORKER = 80,
    VKF_ALERT_UNKNOWN_SESSION = 112,
    VKF_ALERT_UNKNOWN_TOKEN = 115,
};

struct vkf_key {
    char fingerprint[VKF_FINGERPRINT_SIZE]; /* names the token in the clear, and does not give it away */
    uint8_t secret[32];
};

/* What a ClientHello tells whoever routes it. */
struct vkf_route {
    const struct vkf_key *key;
    struct vkf_session_id session;
    bool fresh;
    bool inquiry; /* it asks for the status, and names no session */
};

/* Finds the key for a fingerprint, or returns NULL. */
struct vkf_keyring {
    const struct vkf_key *(*find)(const void *context, const char *fingerprint);
    const void *context;
};

struct vkf_tls_box {
    size_t start, end;
    uint8_t bytes[VKF_TLS_BOX_SIZE];
};

struct vkf_tls {
    struct ssl_st *ssl;
    pthread_mutex_t lock; /* of `ssl` and the next two */
    bool may_write;       /* the caller is the one who owns the outbox */
    bool starved;         /* OpenSSL has asked for more than the inbox holds */

    struct vkf_keyring keyring; /* a server's */
    struct vkf_route route;
    bool routed; /* the client has named a token in our way */
    char identity[64];

    /* Why the handshake failed. */
    int alert; /* from the peer, or 0 */
    const char *cause;

    uint64_t rekey_interval, until_rekey; /* bytes */
    uint8_t gathered[16 << 10];
    struct vkf_tls_box outbox, inbox;
};

/* Comes before all else. Returns NULL, or a lasting text that says why TLS cannot be used. */
const char *vkf_tls_prepare(void);

bool vkf_key_derive(struct vkf_key *key, const char *token);

struct vkf_keyring vkf_keyring_of(const struct vkf_key *key);

/* Keys and the keyring's context must outlive the handshake. NULL when out of memory. */
struct vkf_tls *vkf_tls_create_client(const struct vkf_route *route);
struct vkf_tls *vkf_tls_create_server(struct vkf_keyring keyring);
void vkf_tls_destroy(struct vkf_tls *tls);

enum vkf_progress { VKF_FAILED = -1, VKF_WAITING, VKF_DONE };

/* Goes on with the handshake as far as the inbox allows. */
enum vkf_progress vkf_tls_shake(struct vkf_tls *tls);

/* Encrypts as much as the outbox has room for. Returns how much, or -1. */
ssize_t vkf_tls_encrypt(struct vkf_tls *tls, const struct iovec *parts, size_t count);

/* Returns how much there was, which is less than `size` only once the inbox is empty, or -1. */
ssize_t vkf_tls_decrypt(struct vkf_tls *tls, void *bytes, size_t size);

/* Has OpenSSL parse a client's first record, and check that its maker had the key. That may have been long ago: only
 * the whole handshake tells a replay. Returns 0 or an enum vkf_tls_alert. */
int vkf_tls_route(const void *bytes, size_t size, struct vkf_keyring keyring, struct vkf_route *route);
