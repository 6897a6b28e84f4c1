/* OpenSSL 3, loaded on demand into a process that may be using it too. Any thread may call. */
#pragma once

#include <openssl/err.h>
#include <openssl/hmac.h>
#include <openssl/ssl.h>

#include "protocol/support/library.h"

/* Those of libcrypto are found through libssl, which needs it. */
// clang-format off
#define VKF_OPENSSL_SYMBOLS(X) \
    X(BIO_clear_flags) X(BIO_get_data) X(BIO_meth_new) X(BIO_meth_set_ctrl) X(BIO_meth_set_read) \
    X(BIO_meth_set_write) X(BIO_new) X(BIO_set_data) X(BIO_set_flags) X(BIO_set_init) X(ERR_peek_last_error) \
    X(ERR_pop_to_mark) X(ERR_reason_error_string) X(ERR_set_mark) X(EVP_CIPHER_CTX_free) \
    X(EVP_CIPHER_CTX_new) X(EVP_EncryptInit_ex) X(EVP_EncryptUpdate) X(EVP_aes_128_gcm) X(EVP_get_cipherbyname) \
    X(EVP_sha256) X(HMAC) X(OPENSSL_atexit) \
    X(OPENSSL_init_ssl) X(SSL_CIPHER_find) X(SSL_CTX_clear_options) X(SSL_CTX_ctrl) X(SSL_CTX_new) \
    X(SSL_CTX_set_ciphersuites) X(SSL_CTX_set_num_tickets) X(SSL_CTX_set_psk_find_session_callback) \
    X(SSL_CTX_set_psk_use_session_callback) X(SSL_SESSION_free) X(SSL_SESSION_new) X(SSL_SESSION_set1_master_key) \
    X(SSL_SESSION_set_cipher) X(SSL_SESSION_set_protocol_version) X(SSL_ctrl) X(SSL_do_handshake) X(SSL_free) \
    X(SSL_get_ex_data) X(SSL_get_servername) X(SSL_key_update) X(SSL_new) X(SSL_read) X(SSL_session_reused) \
    X(SSL_set_accept_state) X(SSL_set_bio) X(SSL_set_connect_state) X(SSL_set_ex_data) X(SSL_set_verify) \
    X(SSL_write) X(TLS_method)
// clang-format on

struct vkf_openssl {
    VKF_OPENSSL_SYMBOLS(VKF_SYMBOL_MEMBER)
};

/* Filled by the first vkf_openssl_load() that succeeds. */
extern const struct vkf_openssl *const vkf_openssl;

/* Returns NULL, or a lasting text that says why it cannot be used. */
const char *vkf_openssl_load(void);

/* Around every use. Leaving drops the errors that were queued since entering. Entering fails once the program has shut
 * OpenSSL down, as it does on its way out while our threads still run. */
bool vkf_openssl_enter(void);
void vkf_openssl_leave(void);
