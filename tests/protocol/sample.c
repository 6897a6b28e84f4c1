#include "tests/protocol/sample.h"

#include <stdlib.h>

#include "tests/support/check.h"

enum { DISPATCHABLES = 4, CHAIN_DEPTH = 3, UNKNOWN_STYPE = 0x7ffffff0 };

static void fill_struct(struct sampler *s, const struct type *type, void *value, unsigned depth);
static void fill_items(struct sampler *s, const struct member *m, void *owner, unsigned depth);
static void fill_pointer(struct sampler *s, const struct member *m, void *owner, unsigned depth);

static uint64_t below(struct sampler *s, uint64_t bound)
{
    return vkf_random_below(&s->random, bound);
}

static bool is_dispatchable(VkObjectType type)
{
    return type <= VK_OBJECT_TYPE_QUEUE || type == VK_OBJECT_TYPE_COMMAND_BUFFER;
}

uint64_t sample_resolve(struct vkf_reader *r, uint64_t id, VkObjectType type)
{
    static struct vkf_dispatchable objects[VK_OBJECT_TYPE_COMMAND_BUFFER + 1][DISPATCHABLES];

    if (id >> 32 != type || (is_dispatchable(type) && (uint32_t)id >= DISPATCHABLES)) {
        vkf_reader_fail(r, "an id names no object of its type");
        return 0;
    }
    if (!is_dispatchable(type))
        return id;
    objects[type][(uint32_t)id].id = id;
    return (uintptr_t)&objects[type][(uint32_t)id];
}

static bool is_live(VKF_UNUSED uint64_t handle, VKF_UNUSED VkObjectType type)
{
    return true;
}

static VkImageAspectFlags subpass_aspects(VkRenderPass pass, VKF_UNUSED uint32_t subpass)
{
    return (uint64_t)pass & (VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT);
}

const struct vkf_oracle sample_oracle = {.is_live = is_live, .subpass_aspects = subpass_aspects};

void *sample_bytes(struct sampler *s, size_t size)
{
    void *block = malloc(size ? size : 1);

    assert_non_null(block);
    vkf_random_fill(&s->random, block, size);
    assert_true(vkf_array_push(&s->blocks, &block));
    return block;
}

void sampler_release(struct sampler *s)
{
    vkf_array_for_each (void *, block, &s->blocks)
        free(*block);
    vkf_array_finish(&s->blocks);
}

/* Leans towards the values on which conditions turn. */
static uint64_t sample_integer(struct sampler *s)
{
    switch (below(s, 5)) {
    case 0:
        return 0;
    case 1:
        return below(s, 12);
    case 2:
        return telling_values[below(s, telling_value_count)];
    default:
        return vkf_random_next(&s->random);
    }
}

struct vkf_scope sample_scope(struct sampler *s)
{
    struct vkf_scope scope = {0};

    scope.pipeline = (uint32_t)vkf_random_next(&s->random);
    scope.descriptor_type = (VkDescriptorType)sample_integer(s);
    scope.continues_pass = below(s, 2);
    scope.inherits_rendering = below(s, 2);
    return scope;
}

static uint64_t chosen_handle(struct sampler *s, const struct member *m)
{
    uint64_t id = s->choose_id(m);
    if (!id || !is_dispatchable(m->object_type))
        return id;

    struct vkf_dispatchable *object = sample_bytes(s, sizeof *object);
    object->id = id;
    return (uintptr_t)object;
}

static uint64_t sample_handle(struct sampler *s, const struct member *m)
{
    if (s->choose_id)
        return chosen_handle(s, m);
    if (m->role != CREATED && below(s, 4) == 0)
        return 0;

    uint64_t id = (uint64_t)m->object_type << 32 | below(s, is_dispatchable(m->object_type) ? DISPATCHABLES : 1u << 31);
    return sample_resolve(&(struct vkf_reader){0}, id, m->object_type);
}

static char *sample_string(struct sampler *s)
{
    size_t length = below(s, 12);
    char *text = sample_bytes(s, length + 1);

    text[length] = 0;
    return text;
}

static void fill_bytes(struct sampler *s, const struct member *m, void *item)
{
    if (m->stride_of)
        store_integer(item, m->size, m->stride_of + 4 * below(s, 3));
    else if (m->bound)
        store_integer(item, m->size, below(s, m->bound));
    else if (m->size <= sizeof(uint64_t))
        store_integer(item, m->size, sample_integer(s));
    else
        vkf_random_fill(&s->random, item, m->size);
}

/* One time in eight the selector stays as it is, which may select nothing. */
static void fill_union(struct sampler *s, const struct member *m, void *owner, unsigned depth)
{
    size_t count = 0;
    while (m->type->members[count].name)
        count++;

    const struct member *arm = &m->type->members[below(s, count)];
    if (below(s, 8))
        store_integer(member_at(owner, m->selector_offset), 4, arm->selections[below(s, arm->selection_count)]);
    arm = selected(owner, m);
    if (arm)
        (arm->pointer ? fill_pointer : fill_items)(s, arm, items_of(owner, m), depth);
}

static void *sample_row(struct sampler *s, const struct member *item, uint64_t length, unsigned depth)
{
    void *row = sample_bytes(s, length * item->size);

    for (uint64_t i = 0; i < length; i++)
        fill_items(s, item, member_at(row, i * item->size), depth);
    return row;
}

static void fill_items(struct sampler *s, const struct member *m, void *owner, unsigned depth)
{
    uint64_t count = count_of(owner, m);

    for (uint64_t i = 0; i < count; i++) {
        void *item = member_at(items_of(owner, m), i * stride_of(owner, m));
        if (m->content == STRUCT)
            fill_struct(s, m->type, item, depth);
        else if (m->content == UNION)
            fill_union(s, m, owner, depth);
        else if (m->content == ROW)
            *(void **)item = sample_row(s, m->row_item, m->row_length(owner, i), depth);
        else if (m->content == HANDLE)
            store_integer(item, m->size, sample_handle(s, m));
        else if (m->content == STRING)
            *(char **)item = m->nullable && !m->pointer && below(s, 4) == 0 ? NULL : sample_string(s);
        else if (m->content == TEXT)
            store_integer(item, 1, i + 1 < count ? below(s, 256) : 0);
        else
            fill_bytes(s, m, item);
    }
}

static void fill_pointer(struct sampler *s, const struct member *m, void *owner, unsigned depth)
{
    void **pointer = member_at(owner, m->offset);
    uint64_t count = count_of(owner, m);

    /* The pointer of an empty input keeps its random bytes. */
    if (count == 0 && m->role == INPUT)
        return;
    *pointer = NULL;
    if (m->nullable && m->role != CAPACITY && below(s, 4) == 0)
        return;
    *pointer = sample_bytes(s, count ? (count - 1) * stride_of(owner, m) + m->size : 0);
    fill_items(s, m, owner, depth);
}

static void *sample_chain(struct sampler *s, const struct type *type, unsigned depth)
{
    size_t count = 0;
    while (depth < CHAIN_DEPTH && type->extenders[count])
        count++;

    VkBaseOutStructure *chain = NULL;
    size_t first = below(s, count + 1);
    size_t length = below(s, 8) == 0 ? count : below(s, 4);
    for (size_t i = 0; i < VKF_MIN(length, count); i++) {
        const struct type *extender = type->extenders[(first + i) % count];
        VkBaseOutStructure *item = sample_bytes(s, extender->size);
        fill_struct(s, extender, item, depth + 1);
        item->pNext = chain;
        chain = item;
    }
    if (below(s, 4))
        return chain;

    VkBaseOutStructure *unknown = sample_bytes(s, sizeof *unknown);
    *unknown = (VkBaseOutStructure){(VkStructureType)UNKNOWN_STYPE, chain};
    return unknown;
}

static void fill_values(struct sampler *s, const struct type *type, void *value, unsigned depth)
{
    for (const struct member *m = type->members; m->name; m++) {
        if (!m->pointer)
            fill_items(s, m, value, depth);
    }
}

static void fill_struct(struct sampler *s, const struct type *type, void *value, unsigned depth)
{
    if (type->extenders)
        *(VkBaseOutStructure *)value = (VkBaseOutStructure){type->stype, sample_chain(s, type, depth)};
    fill_values(s, type, value, depth);
    for (const struct member *m = type->members; m->name; m++) {
        if (m->pointer)
            fill_pointer(s, m, value, depth);
    }
}

void *sample_value(struct sampler *s, const struct type *type)
{
    void *value = sample_bytes(s, type->size);

    fill_struct(s, type, value, 0);
    return value;
}

/* Leaves each chain as the request shaped it. */
static void fill_chained_outputs(struct sampler *s, const struct member *m, void *args)
{
    for (uint64_t i = 0; i < count_of(args, m); i++) {
        VkBaseOutStructure *head = member_at(items_of(args, m), i * m->size);
        fill_values(s, m->type, head, 0);
        for (VkBaseOutStructure *item = head->pNext; item; item = item->pNext) {
            const struct type *extender = extender_of(m->type, item->sType);
            if (!extender)
                vkf_fail("%s: a structure of type %d joined its chain", m->name, item->sType);
            fill_values(s, extender, item, 0);
        }
    }
}

void sample_outputs(struct sampler *s, const struct type *type, void *args)
{
    for (const struct member *m = type->members; m->name; m++) {
        void *items = items_of(args, m);
        if (m->role == INPUT || !items)
            continue;
        if (m->role == CAPACITY) {
            uint64_t room = load_integer(items, m->size);
            store_integer(items, m->size, below(s, pointer_in(args, m + 1) ? room + 1 : 1000));
        } else if (m->role == CREATED) {
            for (uint64_t i = 0; i < count_of(args, m); i++)
                memset(member_at(items, i * m->size), 0, below(s, 3) ? 0 : m->size);
        } else if (m->content == STRUCT && m->type->extenders) {
            fill_chained_outputs(s, m, args);
        } else {
            fill_items(s, m, args, 0);
        }
    }
}
