/* Server addresses as users write them. Nothing here allocates or touches the network; any thread may call. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum vkf_scheme { VKF_SCHEME_UNIX, VKF_SCHEME_TCP, VKF_SCHEME_TLS, VKF_SCHEME_VSOCK };

/* Whether sessions outlive their connections there. */
static inline bool vkf_scheme_is_resumable(enum vkf_scheme scheme)
{
    return scheme == VKF_SCHEME_TCP || scheme == VKF_SCHEME_TLS;
}

/* The CID that is written "any": a listener takes whichever its machine has. */
#define VKF_ANY_CID UINT32_MAX

/* Buffer sizes, with the final NUL. */
enum {
    VKF_ADDRESS_PATH_SIZE = 108,
    VKF_ADDRESS_HOST_SIZE = 256,
    VKF_ADDRESS_TEXT_SIZE = VKF_ADDRESS_HOST_SIZE + sizeof "tcp://[]:65535",
    VKF_CAUSE_SIZE = 384,
};

struct vkf_address {
    enum vkf_scheme scheme;
    char path[VKF_ADDRESS_PATH_SIZE]; /* unix only */
    char host[VKF_ADDRESS_HOST_SIZE]; /* TCP and TLS only, without brackets */
    uint32_t cid;                     /* vsock only */
    uint32_t port;                    /* 0 asks a listener to pick one; only vsock's go beyond 65535 */
};

/* On failure `error` holds the cause alone, without the address. */
bool vkf_address_parse(struct vkf_address *address, const char *text, char *error, size_t error_size);

/* Writes the form that parses back to the same address, and returns `text`. VKF_ADDRESS_TEXT_SIZE always suffices. */
const char *vkf_address_format(const struct vkf_address *address, char *text, size_t text_size);

/* Reads a number of at most `max`, written in decimal digits alone, from the first `length` bytes of `text`. */
bool vkf_parse_decimal(const char *text, size_t length, uint32_t max, uint32_t *value);
