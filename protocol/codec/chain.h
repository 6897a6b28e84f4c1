/* pNext chains. Each structure carries its type and length, so either end skips those it does not know. */
#pragma once

#include "protocol/codec/reader.h"
#include "protocol/codec/writer.h"

enum { VKF_MAX_CHAIN_LENGTH = 1024, VKF_MAX_CHAIN_DEPTH = 8 };

struct vkf_chained_type {
    size_t size;
    /* All members but sType and pNext. */
    void (*put)(struct vkf_writer *w, const void *body);
    void (*get)(struct vkf_reader *r, void *body);
    /* NULL, or whether a driver would look at the structure where it stands. */
    bool (*applies)(const struct vkf_writer *w);
};

/* NULL for a type that does not cross the wire. Generated. */
const struct vkf_chained_type *vkf_chained_type(VkStructureType stype);

void vkf_put_chain(struct vkf_writer *w, const void *chain);
void *vkf_get_chain(struct vkf_reader *r);

/* Decodes into those structures of the caller's chain that the input has too. */
void vkf_fill_chain(struct vkf_reader *r, void *chain);

/* A chain of outputs: its types alone. */
void vkf_put_shape(struct vkf_writer *w, const void *chain);
void *vkf_get_shape(struct vkf_reader *r);

/* Copies the members of each structure in `from` to the structure of the same type in `to`, where there is one. */
void vkf_copy_chain(void *to, const void *from);
