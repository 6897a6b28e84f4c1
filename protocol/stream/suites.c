/* The cipher bounds bulk transfers. Some thin clients have no instructions for AES, which is then several times slower
 * than ChaCha20. Where there are, the winner depends on OpenSSL's release too, so both are tried. */
#include "protocol/stream/suites.h"

#include <stdlib.h>

#include "protocol/stream/openssl.h"
#include "protocol/support/system.h"
#include "vkferry/macros.h"

enum { RECORD_SIZE = 16 << 10, TRIALS = 6 };

/* The least time for a record, or VKF_NEVER if the configuration forbids the cipher. */
static uint64_t time_cipher(const EVP_CIPHER *cipher, uint8_t *record)
{
    static const uint8_t zeros[EVP_MAX_KEY_LENGTH];
    EVP_CIPHER_CTX *trial = vkf_openssl->EVP_CIPHER_CTX_new();
    const bool usable = trial && vkf_openssl->EVP_EncryptInit_ex(trial, cipher, NULL, zeros, zeros);
    uint64_t least = VKF_NEVER;

    for (int i = 0; usable && i < TRIALS; i++) {
        const uint64_t start = vkf_now();
        if (!vkf_openssl->EVP_EncryptUpdate(trial, record, &(int){0}, record, RECORD_SIZE))
            break;
        const uint64_t elapsed = vkf_now() - start;
        least = VKF_MIN(least, elapsed);
    }
    vkf_openssl->EVP_CIPHER_CTX_free(trial);
    return least;
}

const char *vkf_suites_by_speed(void)
{
    /* By name, since a build of OpenSSL may lack ChaCha20 and its function. */
    const EVP_CIPHER *chacha = vkf_openssl->EVP_get_cipherbyname(SN_chacha20_poly1305);
    uint8_t *record = calloc(1, RECORD_SIZE);
    const bool chacha_wins =
        chacha && record && time_cipher(chacha, record) < time_cipher(vkf_openssl->EVP_aes_128_gcm(), record);

    free(record);
    return chacha_wins ? VKF_SUITE_CHACHA ":" VKF_SUITE_AES : VKF_SUITE_AES ":" VKF_SUITE_CHACHA;
}
