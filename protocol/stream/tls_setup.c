/* How OpenSSL is set up: keys, the names in a ClientHello, and the boxes in place of a socket. */
#include <stdio.h>
#include <string.h>

#include "protocol/stream/openssl.h"
#include "protocol/stream/suites.h"
#include "protocol/stream/tls.h"
#include "protocol/support/system.h"
#include "vkferry/macros.h"

/* The server name is the session's id and this, where a load balancer can read it. */
#define NAME_SUFFIX ".vkferry"
#define FRESH_SUFFIX ".start"
#define RESUME_SUFFIX ".resume"
#define INQUIRY_SUFFIX ".status"

/* Well below the 2^24.5 records that AES-GCM may protect with one key (RFC 8446, 5.5). */
#define REKEY_INTERVAL (UINT64_C(16) << 30)

enum { ID_DIGITS = 2 * sizeof(struct vkf_session_id), FINGERPRINT_DIGITS = VKF_FINGERPRINT_SIZE - 1 };

static const char digits[] = "0123456789abcdef";
static SSL_CTX *context;
static BIO_METHOD *boxes;

static void write_hex(char *text, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        *text++ = digits[bytes[i] >> 4];
        *text++ = digits[bytes[i] & 15];
    }
    *text = '\0';
}

static bool read_session_id(const char *name, struct vkf_session_id *session)
{
    if (!name || strspn(name, digits) != ID_DIGITS || strcmp(name + ID_DIGITS, NAME_SUFFIX) != 0)
        return false;
    for (size_t i = 0; i < sizeof session->bytes; i++, name += 2)
        session->bytes[i] = (uint8_t)((strchr(digits, name[0]) - digits) << 4 | (strchr(digits, name[1]) - digits));
    return true;
}

static bool derive(uint8_t out[SHA256_DIGEST_LENGTH], const char *token, const char *purpose)
{
    return vkf_openssl->HMAC(vkf_openssl->EVP_sha256(), token, (int)strlen(token), (const uint8_t *)purpose,
                             strlen(purpose), out, NULL);
}

bool vkf_key_derive(struct vkf_key *key, const char *token)
{
    uint8_t digest[SHA256_DIGEST_LENGTH];

    if (!vkf_openssl_enter())
        return false;
    const bool derived = derive(key->secret, token, "vkferry key") && derive(digest, token, "vkferry fingerprint");
    vkf_openssl_leave();
    if (derived)
        write_hex(key->fingerprint, digest, FINGERPRINT_DIGITS / 2);
    return derived;
}

static const struct vkf_key *find_only_key(const void *key, const char *fingerprint)
{
    return strcmp(((const struct vkf_key *)key)->fingerprint, fingerprint) == 0 ? key : NULL;
}

struct vkf_keyring vkf_keyring_of(const struct vkf_key *key)
{
    return (struct vkf_keyring){find_only_key, key};
}

/* The cipher only settles the key's hash, which both of our suites share. */
static SSL_SESSION *session_with(SSL *ssl, const struct vkf_key *key)
{
    static const uint8_t aes_128_gcm_sha256[] = {0x13, 0x01};
    const SSL_CIPHER *cipher = vkf_openssl->SSL_CIPHER_find(ssl, aes_128_gcm_sha256);
    SSL_SESSION *session = vkf_openssl->SSL_SESSION_new();

    if (cipher && session && vkf_openssl->SSL_SESSION_set1_master_key(session, key->secret, sizeof key->secret) &&
        vkf_openssl->SSL_SESSION_set_cipher(session, cipher) &&
        vkf_openssl->SSL_SESSION_set_protocol_version(session, TLS1_3_VERSION))
        return session;
    vkf_openssl->SSL_SESSION_free(session);
    return NULL;
}

static int offer_key(SSL *ssl, const EVP_MD *hash VKF_UNUSED, const uint8_t **identity, size_t *size,
                     SSL_SESSION **session)
{
    struct vkf_tls *tls = vkf_openssl->SSL_get_ex_data(ssl, 0);
    const char *suffix = tls->route.fresh ? FRESH_SUFFIX : RESUME_SUFFIX;

    *size = (size_t)snprintf(tls->identity, sizeof tls->identity, "%s%s", tls->route.key->fingerprint,
                             tls->route.inquiry ? INQUIRY_SUFFIX : suffix);
    *identity = (const uint8_t *)tls->identity;
    *session = session_with(ssl, tls->route.key);
    return *session != NULL;
}

/* Fails the handshake unless the first identity is ours, so that no later one can stand in for it. */
static int find_key(SSL *ssl, const uint8_t *identity, size_t size, SSL_SESSION **session)
{
    struct vkf_tls *tls = vkf_openssl->SSL_get_ex_data(ssl, 0);
    char *suffix = tls->identity + FINGERPRINT_DIGITS;

    *session = NULL;
    if (size <= FINGERPRINT_DIGITS || size >= sizeof tls->identity)
        return 0;
    memcpy(tls->identity, identity, size);
    tls->identity[size] = '\0';
    tls->route.fresh = strcmp(suffix, FRESH_SUFFIX) == 0;
    tls->route.inquiry = strcmp(suffix, INQUIRY_SUFFIX) == 0;
    tls->routed = tls->route.fresh || tls->route.inquiry || strcmp(suffix, RESUME_SUFFIX) == 0;
    *suffix = '\0';
    tls->route.key = tls->routed ? tls->keyring.find(tls->keyring.context, tls->identity) : NULL;
    *session = tls->route.key ? session_with(ssl, tls->route.key) : NULL;
    return *session != NULL;
}

static int read_inbox(BIO *bio, char *bytes, int size)
{
    struct vkf_tls *tls = vkf_openssl->BIO_get_data(bio);
    const size_t taken = VKF_MIN((size_t)size, tls->inbox.end - tls->inbox.start);

    vkf_openssl->BIO_clear_flags(bio, BIO_FLAGS_RWS | BIO_FLAGS_SHOULD_RETRY);
    if (taken == 0) {
        tls->starved = true;
        vkf_openssl->BIO_set_flags(bio, BIO_FLAGS_READ | BIO_FLAGS_SHOULD_RETRY);
        return -1;
    }
    memcpy(bytes, tls->inbox.bytes + tls->inbox.start, taken);
    tls->inbox.start += taken;
    return (int)taken;
}

static int write_outbox(BIO *bio, const char *bytes, int size)
{
    struct vkf_tls *tls = vkf_openssl->BIO_get_data(bio);

    vkf_openssl->BIO_clear_flags(bio, BIO_FLAGS_RWS | BIO_FLAGS_SHOULD_RETRY);
    if (!tls->may_write || (size_t)size > VKF_TLS_BOX_SIZE - tls->outbox.end)
        return -1;
    memcpy(tls->outbox.bytes + tls->outbox.end, bytes, (size_t)size);
    tls->outbox.end += (size_t)size;
    return size;
}

static long control_boxes(BIO *bio VKF_UNUSED, int command, long number VKF_UNUSED, void *pointer VKF_UNUSED)
{
    return command == BIO_CTRL_FLUSH;
}

/* What the system's configuration could weaken is set here. */
static bool configure(SSL_CTX *made)
{
    vkf_openssl->SSL_CTX_clear_options(made, SSL_OP_ALLOW_NO_DHE_KEX);
    vkf_openssl->SSL_CTX_ctrl(made, SSL_CTRL_SET_SESS_CACHE_MODE, SSL_SESS_CACHE_OFF, NULL);
    vkf_openssl->SSL_CTX_set_psk_use_session_callback(made, offer_key);
    vkf_openssl->SSL_CTX_set_psk_find_session_callback(made, find_key);
    return vkf_openssl->SSL_CTX_ctrl(made, SSL_CTRL_SET_MIN_PROTO_VERSION, TLS1_3_VERSION, NULL) &&
           vkf_openssl->SSL_CTX_ctrl(made, SSL_CTRL_SET_MAX_PROTO_VERSION, TLS1_3_VERSION, NULL) &&
           vkf_openssl->SSL_CTX_set_ciphersuites(made, vkf_suites_by_speed()) &&
           vkf_openssl->SSL_CTX_set_num_tickets(made, 0);
}

static void create_context(void)
{
    if (!vkf_openssl_enter())
        return;

    SSL_CTX *made = vkf_openssl->SSL_CTX_new(vkf_openssl->TLS_method());
    boxes = vkf_openssl->BIO_meth_new(BIO_TYPE_SOURCE_SINK, "vkferry");
    if (made && boxes && configure(made)) {
        vkf_openssl->BIO_meth_set_read(boxes, read_inbox);
        vkf_openssl->BIO_meth_set_write(boxes, write_outbox);
        vkf_openssl->BIO_meth_set_ctrl(boxes, control_boxes);
        context = made;
    }
    vkf_openssl_leave();
}

const char *vkf_tls_prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    const char *cause = vkf_openssl_load();

    if (cause)
        return cause;
    pthread_once(&once, create_context);
    return context ? NULL : "it offers no TLS 1.3 as it is configured";
}

static bool become_server(struct vkf_tls *tls)
{
    vkf_openssl->SSL_set_accept_state(tls->ssl);
    return true;
}

static bool become_client(struct vkf_tls *tls)
{
    char name[ID_DIGITS + sizeof NAME_SUFFIX];

    write_hex(name, tls->route.session.bytes, sizeof tls->route.session.bytes);
    memcpy(name + ID_DIGITS, NAME_SUFFIX, sizeof NAME_SUFFIX);
    /* No certificate is trusted, so a server that shows one in place of the key fails. */
    vkf_openssl->SSL_set_verify(tls->ssl, SSL_VERIFY_PEER, NULL);
    vkf_openssl->SSL_set_connect_state(tls->ssl);
    return vkf_openssl->SSL_ctrl(tls->ssl, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name, name);
}

static bool attach_boxes(struct vkf_tls *tls)
{
    BIO *bio = vkf_openssl->BIO_new(boxes);

    if (!bio)
        return false;
    vkf_openssl->BIO_set_data(bio, tls);
    vkf_openssl->BIO_set_init(bio, 1);
    vkf_openssl->SSL_set_bio(tls->ssl, bio, bio);
    return vkf_openssl->SSL_set_ex_data(tls->ssl, 0, tls);
}

static struct vkf_tls *create(struct vkf_route route, struct vkf_keyring keyring, bool (*become)(struct vkf_tls *tls))
{
    struct vkf_tls *tls = vkf_pages_create(sizeof *tls);
    bool ready = false;

    if (!tls)
        return NULL;
    pthread_mutex_init(&tls->lock, NULL);
    tls->route = route;
    tls->keyring = keyring;
    tls->rekey_interval = tls->until_rekey = REKEY_INTERVAL;
    if (vkf_openssl_enter()) {
        tls->ssl = vkf_openssl->SSL_new(context);
        ready = tls->ssl && attach_boxes(tls) && become(tls);
        vkf_openssl_leave();
    }
    if (!ready)
        vkf_tls_destroy(tls);
    return ready ? tls : NULL;
}

struct vkf_tls *vkf_tls_create_client(const struct vkf_route *route)
{
    return create(*route, (struct vkf_keyring){0}, become_client);
}

struct vkf_tls *vkf_tls_create_server(struct vkf_keyring keyring)
{
    return create((struct vkf_route){0}, keyring, become_server);
}

void vkf_tls_destroy(struct vkf_tls *tls)
{
    if (!tls)
        return;
    if (vkf_openssl_enter()) {
        vkf_openssl->SSL_free(tls->ssl);
        vkf_openssl_leave();
    }
    pthread_mutex_destroy(&tls->lock);
    vkf_pages_destroy(tls, sizeof *tls);
}

int vkf_tls_route(const void *bytes, size_t size, struct vkf_keyring keyring, struct vkf_route *route)
{
    struct vkf_tls *tls = size <= VKF_TLS_BOX_SIZE ? vkf_tls_create_server(keyring) : NULL;
    if (!tls)
        return VKF_ALERT_HANDSHAKE;

    memcpy(tls->inbox.bytes, bytes, size);
    tls->inbox.end = size;
    const bool sound =
        vkf_tls_shake(tls) == VKF_WAITING && tls->route.key &&
        read_session_id(vkf_openssl->SSL_get_servername(tls->ssl, TLSEXT_NAMETYPE_host_name), &tls->route.session);
    const bool unknown = tls->routed && !tls->route.key;
    *route = tls->route;
    vkf_tls_destroy(tls);
    return sound ? 0 : unknown ? VKF_ALERT_UNKNOWN_TOKEN : VKF_ALERT_HANDSHAKE;
}
