/* Which cipher suite to prefer. Call between vkf_openssl_enter() and vkf_openssl_leave(). */
#pragma once

#define VKF_SUITE_AES "TLS_AES_128_GCM_SHA256"
#define VKF_SUITE_CHACHA "TLS_CHACHA20_POLY1305_SHA256"

/* Both, as OpenSSL lists them, with the one that is quicker here first. Takes about 0.1 ms. */
const char *vkf_suites_by_speed(void);
