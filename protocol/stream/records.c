#include "protocol/stream/records.h"

#include <stdio.h>
#include <string.h>

#include "vkferry/macros.h"

_Static_assert(sizeof(struct vkf_opening) == 72 && offsetof(struct vkf_opening, session) == 8, "the wire format");
_Static_assert(sizeof(struct vkf_answer) == 256 && sizeof(struct vkf_record) == 8, "the wire format");

bool vkf_begins_with_magic(const void *bytes, size_t size)
{
    return memcmp(bytes, VKF_STREAM_MAGIC, VKF_MIN(size, (size_t)VKF_MAGIC_SIZE)) == 0;
}

static uint64_t proof_of(const struct vkf_opening *opening, const uint8_t secret[VKF_SIPHASH_KEY_SIZE])
{
    return vkf_siphash(secret, opening, offsetof(struct vkf_opening, proof));
}

void vkf_opening_sign(struct vkf_opening *opening, const uint8_t secret[VKF_SIPHASH_KEY_SIZE])
{
    memcpy(opening->magic, VKF_STREAM_MAGIC, VKF_MAGIC_SIZE);
    if (opening->fresh)
        memcpy(opening->secret, secret, sizeof opening->secret);
    opening->proof = proof_of(opening, secret);
}

bool vkf_opening_verify(const struct vkf_opening *opening, struct vkf_claim *claim)
{
    const bool first = claim->attempt == 0;

    if (!vkf_begins_with_magic(opening, sizeof *opening) || opening->attempt <= claim->attempt ||
        (first && !opening->fresh) || opening->proof != proof_of(opening, first ? opening->secret : claim->secret))
        return false;
    if (first)
        memcpy(claim->secret, opening->secret, sizeof claim->secret);
    claim->attempt = opening->attempt;
    return true;
}

struct vkf_answer vkf_refusal(const char *reason)
{
    struct vkf_answer answer = {.stopping = strcmp(reason, VKF_STOPPING) == 0};

    memcpy(answer.magic, VKF_STREAM_MAGIC, VKF_MAGIC_SIZE);
    snprintf(answer.reason, sizeof answer.reason, "%s", reason);
    return answer;
}
