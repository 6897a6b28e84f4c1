/* SipHash-2-4, the keyed hash that proves a session. It is here so that plain TCP needs no OpenSSL. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { VKF_SIPHASH_KEY_SIZE = 16 };

uint64_t vkf_siphash(const uint8_t key[VKF_SIPHASH_KEY_SIZE], const void *bytes, size_t size);
