/* Every wire structure and call as data, for tests that walk values of any type. describe.py writes the tables. */
#pragma once

#include "protocol/codec/chain.h"

enum content { BYTES, TEXT, STRING, HANDLE, STRUCT, UNION, ROW };

enum role {
    INPUT,
    ROOM,     /* an output inside an input: only its presence is sent */
    OUTPUT,   /* filled by the reply */
    CAPACITY, /* brings an output's room in and takes its length out */
    CREATED,  /* handles whose ids go out with the request */
};

/* How often something that the encoder may leave out was seen either way. */
struct tally {
    unsigned kept, dropped;
    bool never_kept, never_dropped;
};

struct member {
    const char *name;
    size_t offset, extent; /* of the member itself */
    size_t size;           /* of one item in it, or behind it */
    enum content content;
    enum role role;
    bool pointer, nullable;
    const struct type *type;
    VkObjectType object_type;
    uint64_t (*count)(const void *owner); /* NULL for a pointer to one item */
    uint32_t bound;                       /* for a member that is a count: samples stay below this */
    size_t stride_offset;                 /* for an array with a stride: where that is */
    size_t stride_of;                     /* for that stride: the size of an item */
    struct tally *tally;                  /* for a member under READ_ONLY_IF */
    size_t selector_offset;               /* for a union: where its selector is */
    const uint32_t *selections;           /* for a union's member: the selectors that put it in use */
    size_t selection_count;
    const struct member *row_item; /* for an array of pointers: what each points to, and to how many */
    uint64_t (*row_length)(const void *owner, uint64_t i);
};

struct type {
    const char *name;
    size_t size;
    const struct member *members; /* without sType and pNext; ends with a zeroed row */
    VkStructureType stype;
    const struct type *const *extenders; /* ends with NULL; NULL for a type without pNext */
    struct tally *tally;                 /* for a type that chains */
};

typedef void (*put_fn)(struct vkf_writer *w, const void *value);
typedef void (*get_fn)(struct vkf_reader *r, void *value);

/* A structure, or a call with its struct vkf_args_*. */
struct subject {
    const struct type *type;
    put_fn put, put_reply;
    get_fn get, get_reply;
    uint32_t opcode, recorded_opcode; /* a call has one of them */
    size_t ids_offset, id_count_offset;
};

/* Ends with a zeroed row. */
extern const struct subject subjects[];

/* The constants that the policy's conditions name. */
extern const uint32_t telling_values[];
extern const size_t telling_value_count;

static inline void *member_at(const void *owner, size_t offset)
{
    return (char *)owner + offset;
}

static inline void *pointer_in(const void *owner, const struct member *m)
{
    return *(void **)member_at(owner, m->offset);
}

static inline void *items_of(const void *owner, const struct member *m)
{
    return m->pointer ? pointer_in(owner, m) : member_at(owner, m->offset);
}

static inline uint64_t count_of(const void *owner, const struct member *m)
{
    if (!m->pointer)
        return m->extent / m->size;
    return m->count ? m->count(owner) : 1;
}

static inline size_t stride_of(const void *owner, const struct member *m)
{
    return m->stride_offset ? *(uint32_t *)member_at(owner, m->stride_offset) : m->size;
}

static inline uint64_t load_integer(const void *at, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, at, size);
    return value;
}

static inline void store_integer(void *at, size_t size, uint64_t value)
{
    memcpy(at, &value, size);
}

/* The member in use of the union `m`, or NULL. */
static inline const struct member *selected(const void *owner, const struct member *m)
{
    for (const struct member *arm = m->type->members; arm->name; arm++) {
        for (size_t i = 0; i < arm->selection_count; i++) {
            if (arm->selections[i] == *(uint32_t *)member_at(owner, m->selector_offset))
                return arm;
        }
    }
    return NULL;
}

static inline const struct type *extender_of(const struct type *type, VkStructureType stype)
{
    const struct type *const *extender = type->extenders;

    while (*extender && (*extender)->stype != stype)
        extender++;
    return *extender;
}
