#include "protocol/codec/chain.h"

#include "protocol/codec/chain_limit.h"

/* No structure in a chain has type 0, VK_STRUCTURE_TYPE_APPLICATION_INFO. */
enum { END_OF_CHAIN = 0 };

static uint32_t accepted_length = VKF_MAX_CHAIN_LENGTH;

void vkf_limit_chains(uint32_t length)
{
    accepted_length = length;
}

static void put_items(struct vkf_writer *w, const void *chain, bool with_members)
{
    uint32_t length = 0;

    w->failed |= ++w->depth > VKF_MAX_CHAIN_DEPTH && chain;
    for (const VkBaseInStructure *item = chain; item && !w->failed; item = item->pNext) {
        w->failed |= ++length > VKF_MAX_CHAIN_LENGTH;
        const struct vkf_chained_type *type = vkf_chained_type(item->sType);
        if (!type || (type->applies && !type->applies(w)))
            continue;
        size_t start = vkf_put_start(w, item->sType);
        if (with_members)
            type->put(w, item);
        vkf_put_length(w, start);
    }
    w->depth--;
    vkf_put_u32(w, END_OF_CHAIN);
}

void vkf_put_chain(struct vkf_writer *w, const void *chain)
{
    if (chain)
        put_items(w, chain, true);
    else
        vkf_put_u32(w, END_OF_CHAIN);
}

void vkf_put_shape(struct vkf_writer *w, const void *chain)
{
    put_items(w, chain, false);
}

/* Takes the end mark if it is next. */
static inline bool has_next(struct vkf_reader *r, uint32_t *length)
{
    const uint8_t *before = r->at;

    if (vkf_get_u32(r) == END_OF_CHAIN)
        return false;
    r->at = before;
    if (++*length > accepted_length || r->depth >= VKF_MAX_CHAIN_DEPTH)
        vkf_reader_fail(r, "a pNext chain is too long or too deep");
    return !r->error;
}

static void *get_items(struct vkf_reader *r, bool with_members)
{
    VkBaseOutStructure *first = NULL;
    VkBaseOutStructure **link = &first;

    for (uint32_t length = 0; has_next(r, &length);) {
        uint32_t stype;
        const uint8_t *outer_end = vkf_get_start(r, &stype);
        const struct vkf_chained_type *type = vkf_chained_type((VkStructureType)stype);
        VkBaseOutStructure *item = type ? vkf_get_room(r, 1, type->size) : NULL;
        if (item) {
            item->sType = (VkStructureType)stype;
            *link = item;
            link = &item->pNext;
            r->depth++;
            if (with_members)
                type->get(r, item);
            r->depth--;
        }
        vkf_get_end(r, outer_end);
    }
    return first;
}

void *vkf_get_chain(struct vkf_reader *r)
{
    return get_items(r, true);
}

void *vkf_get_shape(struct vkf_reader *r)
{
    return get_items(r, false);
}

void vkf_fill_chain(struct vkf_reader *r, void *chain)
{
    for (uint32_t length = 0; has_next(r, &length);) {
        uint32_t stype;
        const uint8_t *outer_end = vkf_get_start(r, &stype);
        const struct vkf_chained_type *type = vkf_chained_type((VkStructureType)stype);
        void *item = type ? vkf_find_in_chain(chain, (VkStructureType)stype) : NULL;
        if (item)
            type->get(r, item);
        vkf_get_end(r, outer_end);
    }
}

void vkf_copy_chain(void *to, const void *from)
{
    for (VkBaseOutStructure *item = to; item; item = item->pNext) {
        const struct vkf_chained_type *type = vkf_chained_type(item->sType);
        const VkBaseInStructure *source = vkf_find_in_chain(from, item->sType);
        if (type && source)
            memcpy(item + 1, source + 1, type->size - sizeof *item);
    }
}
