/* Random values of the types in subjects.h. Each block is allocated at its exact size, so that AddressSanitizer sees
 * any access beyond it. */
#pragma once

#include "protocol/support/array.h"
#include "tests/protocol/subjects.h"
#include "tests/support/random.h"

struct sampler {
    struct vkf_random random;
    struct vkf_array blocks;
    /* If set, gives the id of each handle, or 0 for a null one. Such samples are not for sample_resolve(). */
    uint64_t (*choose_id)(const struct member *m);
};

/* Random bytes. Like every sample, they last until sampler_release(). */
void *sample_bytes(struct sampler *s, size_t size);
void *sample_value(struct sampler *s, const struct type *type);
struct vkf_scope sample_scope(struct sampler *s);

/* Does a driver's part: fills the outputs of a decoded call, and fails to create some of its objects. */
void sample_outputs(struct sampler *s, const struct type *type, void *args);

void sampler_release(struct sampler *s);

/* A sample's id holds its object's type, so this fails the reader where a decoder asks for another. */
uint64_t sample_resolve(struct vkf_reader *r, uint64_t id, VkObjectType type);

extern const struct vkf_oracle sample_oracle;
