#include "tests/protocol/compare.h"

#include "tests/support/check.h"

typedef void (*compare_fn)(const struct type *type, const void *original, const void *decoded);

static void expect(bool holds, const struct type *type, const char *member, const char *otherwise)
{
    if (!holds)
        vkf_fail("%s.%s %s", type->name, member, otherwise);
}

static bool is_zero(const void *owner, const struct member *m)
{
    return load_integer(member_at(owner, m->offset), m->extent) == 0;
}

static void compare_chain(const struct type *type, const VkBaseInStructure *original, const VkBaseInStructure *decoded,
                          compare_fn compare_item)
{
    expect(decoded->sType == type->stype, type, "sType", "differs");
    decoded = decoded->pNext;
    for (original = original->pNext; original; original = original->pNext) {
        const struct type *extender = extender_of(type, original->sType);
        if (!extender)
            continue;
        if (!decoded || decoded->sType != original->sType) {
            expect(!extender->tally->never_dropped, type, extender->name, "is missing from the chain");
            extender->tally->dropped++;
            continue;
        }
        extender->tally->kept++;
        if (compare_item)
            compare_item(extender, original, decoded);
        decoded = decoded->pNext;
    }
    expect(!decoded, type, "pNext", "has a structure too many");
}

static bool same_string(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static void compare_items(const struct type *type, const struct member *m, const void *original, const void *decoded);
static void compare_input(const struct type *type, const struct member *m, const void *original, const void *decoded);

static void compare_union(const struct member *m, const void *original, const void *decoded)
{
    const struct member *arm = selected(original, m);

    if (arm)
        compare_input(m->type, arm, items_of(original, m), items_of(decoded, m));
}

static void compare_row(const struct type *type, const struct member *item, uint64_t length, const void *original,
                        const void *decoded)
{
    for (uint64_t i = 0; i < length; i++)
        compare_items(type, item, member_at(original, i * item->size), member_at(decoded, i * item->size));
}

static void compare_items(const struct type *type, const struct member *m, const void *original, const void *decoded)
{
    for (uint64_t i = 0; i < count_of(original, m); i++) {
        const void *a = member_at(items_of(original, m), i * stride_of(original, m));
        const void *b = member_at(items_of(decoded, m), i * stride_of(decoded, m));
        if (m->content == STRUCT)
            compare_decoded(m->type, a, b);
        else if (m->content == UNION)
            compare_union(m, original, decoded);
        else if (m->content == ROW)
            compare_row(type, m->row_item, m->row_length(original, i), *(void *const *)a, *(void *const *)b);
        else if (m->content == STRING)
            expect(same_string(*(char *const *)a, *(char *const *)b), type, m->name, "differs");
        else if (m->stride_of)
            expect(load_integer(b, m->size) == m->stride_of, type, m->name, "is not that of packed items");
        else
            expect(memcmp(a, b, m->size) == 0, type, m->name, "differs");
    }
}

static void compare_input(const struct type *type, const struct member *m, const void *original, const void *decoded)
{
    if (m->pointer && (!pointer_in(original, m) || count_of(original, m) == 0)) {
        expect(!pointer_in(decoded, m), type, m->name, "is not null");
        return;
    }
    if (m->tally && !is_zero(original, m)) {
        if (is_zero(decoded, m)) {
            m->tally->dropped++;
            return;
        }
        m->tally->kept++;
    }
    expect(items_of(decoded, m), type, m->name, "is null");
    expect(count_of(original, m) == count_of(decoded, m), type, m->name, "has another length");
    if (m->role == INPUT)
        compare_items(type, m, original, decoded);
}

static void compare_room(const struct type *type, const struct member *m, const void *original, const void *decoded)
{
    expect(!pointer_in(original, m) == !pointer_in(decoded, m), type, m->name, "is null on one side only");
    if (!pointer_in(original, m))
        return;
    expect(count_of(original, m) == count_of(decoded, m), type, m->name, "has another length");
    for (uint64_t i = 0; m->type && m->type->extenders && i < count_of(original, m); i++) {
        compare_chain(m->type, member_at(pointer_in(original, m), i * m->size),
                      member_at(pointer_in(decoded, m), i * m->size), NULL);
    }
}

static void compare_members(const struct type *type, const void *original, const void *decoded)
{
    for (const struct member *m = type->members; m->name; m++) {
        if (m->role == INPUT || m->role == ROOM)
            compare_input(type, m, original, decoded);
        else if (m->pointer)
            compare_room(type, m, original, decoded);
        if (m->role == CREATED)
            compare_items(type, m, original, decoded);
    }
}

void compare_decoded(const struct type *type, const void *original, const void *decoded)
{
    compare_members(type, original, decoded);
    if (type->extenders)
        compare_chain(type, original, decoded, compare_members);
}

/* The caller's chain has structures that the worker never saw, so it takes the place of the original. */
void compare_outputs(const struct type *type, const void *served, const void *received)
{
    for (const struct member *m = type->members; m->name; m++) {
        if (m->role != INPUT && items_of(served, m))
            compare_items(type, m, received, served);
    }
}
