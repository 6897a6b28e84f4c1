/* Seeded samples of every generated structure, request and reply, sent through the codec whole, cut and corrupted. */
#include <stdlib.h>

#include "tests/protocol/compare.h"
#include "tests/protocol/sample.h"
#include "tests/support/check.h"

enum { ROUND_TRIPS = 200, DAMAGED_SAMPLES = 4, CORRUPTIONS = 24, HEADER_SIZE = 8 };

/* One sample on its way out and back. */
struct trial {
    struct sampler sampler;
    const struct subject *subject;
    struct vkf_scope scope;
    void *sent, *decoded;
    struct vkf_arena arena;
    struct vkf_writer request, reply;
    void *capacity; /* the caller's, if the call has one */
    size_t capacity_size;
    uint64_t room;
};

static void expect(const struct trial *t, bool holds, const char *otherwise)
{
    if (!holds)
        vkf_fail("%s: %s", t->subject->type->name, otherwise);
}

static void ignore_handle(VKF_UNUSED struct vkf_watch *watch, VKF_UNUSED uint64_t id, VKF_UNUSED enum vkf_use use)
{
}

/* Leaves a recorded command without its header, whose length would catch every cut before the decoder did. */
static struct vkf_writer encode(const struct trial *t, put_fn put, const void *value)
{
    static struct vkf_watch watch = {.note = ignore_handle};
    struct vkf_writer w = {
        .oracle = &sample_oracle, .watch = t->subject->recorded_opcode ? &watch : NULL, .scope = t->scope};

    put(&w, value);
    expect(t, !w.failed, "encoding failed");
    if (t->subject->recorded_opcode) {
        w.size -= HEADER_SIZE;
        expect(t, load_integer(w.bytes, HEADER_SIZE) == ((uint64_t)w.size << 32 | t->subject->recorded_opcode),
               "the header is wrong");
        memmove(w.bytes, w.bytes + HEADER_SIZE, w.size);
    }
    return w;
}

static const struct member *member_with_role(const struct trial *t, enum role role)
{
    const struct member *m = t->subject->type->members;

    while (m->name && m->role != role)
        m++;
    return m->name ? m : NULL;
}

/* Gives each object to be created the handle of its id, as the caller has it. */
static void adopt_ids(struct trial *t, struct vkf_reader *r)
{
    const struct member *m = member_with_role(t, CREATED);
    if (!m || r->error)
        return;

    const uint64_t *ids = *(uint64_t **)member_at(t->decoded, t->subject->ids_offset);
    uint32_t count = *(uint32_t *)member_at(t->decoded, t->subject->id_count_offset);
    expect(t, count == count_of(t->decoded, m), "the ids are miscounted");
    for (uint32_t i = 0; i < count; i++) {
        store_integer(member_at(pointer_in(t->decoded, m), i * m->size), m->size,
                      sample_resolve(r, ids[i], m->object_type));
    }
}

static struct vkf_reader decode_request(struct trial *t, const uint8_t *bytes, size_t size)
{
    struct vkf_reader r = vkf_reader_over(bytes, size);

    r.arena = &t->arena;
    r.resolve = sample_resolve;
    vkf_arena_reset(&t->arena);
    memset(t->decoded, 0xa5, t->subject->type->size);
    t->subject->get(&r, t->decoded);
    adopt_ids(t, &r);
    return r;
}

static struct vkf_reader decode_reply(struct trial *t, const uint8_t *bytes, size_t size)
{
    struct vkf_reader r = vkf_reader_over(bytes, size);

    if (t->capacity)
        store_integer(t->capacity, t->capacity_size, t->room);
    t->subject->get_reply(&r, t->sent);
    return r;
}

static void expect_all_read(const struct trial *t, struct vkf_reader r)
{
    expect(t, !r.error, r.error);
    expect(t, vkf_reader_left(&r) == 0, "bytes are left over");
}

static void expect_same_encoding(const struct trial *t, put_fn put, const void *value, const struct vkf_writer *first)
{
    struct vkf_writer again = encode(t, put, value);

    expect(t, again.size == first->size && (!again.size || memcmp(again.bytes, first->bytes, again.size) == 0),
           "the decoded value encodes to other bytes");
    vkf_writer_finish(&again);
}

static void serve(struct trial *t)
{
    const struct member *capacity = member_with_role(t, CAPACITY);

    t->capacity = NULL;
    if (capacity) {
        t->capacity = pointer_in(t->sent, capacity);
        t->capacity_size = capacity->size;
        t->room = load_integer(t->capacity, capacity->size);
    }
    expect_all_read(t, decode_request(t, t->request.bytes, t->request.size));
    sample_outputs(&t->sampler, t->subject->type, t->decoded);
    t->reply = encode(t, t->subject->put_reply, t->decoded);
}

static void for_each_sample(uint64_t seed, unsigned samples, void (*check)(struct trial *t))
{
    struct trial t = {0};

    vkf_random_init(&t.sampler.random, seed);
    for (t.subject = subjects; t.subject->type; t.subject++) {
        for (unsigned i = 0; i < samples; i++) {
            t.scope = sample_scope(&t.sampler);
            t.sent = sample_value(&t.sampler, t.subject->type);
            t.decoded = sample_bytes(&t.sampler, t.subject->type->size);
            t.request = encode(&t, t.subject->put, t.sent);
            check(&t);
            vkf_writer_finish(&t.request);
            vkf_writer_finish(&t.reply);
            sampler_release(&t.sampler);
        }
    }
    vkf_arena_finish(&t.arena);
}

static void check_round_trip(struct trial *t)
{
    const struct subject *subject = t->subject;

    expect_all_read(t, decode_request(t, t->request.bytes, t->request.size));
    compare_decoded(subject->type, t->sent, t->decoded);
    expect_same_encoding(t, subject->put, t->decoded, &t->request);
    if (!subject->put_reply)
        return;

    serve(t);
    expect_all_read(t, decode_reply(t, t->reply.bytes, t->reply.size));
    compare_outputs(subject->type, t->decoded, t->sent);
    if (subject->id_count_offset)
        memcpy(member_at(t->sent, subject->id_count_offset), member_at(t->decoded, subject->id_count_offset), 4);
    expect_same_encoding(t, subject->put_reply, t->sent, &t->reply);
}

static void expect_both_ways(const struct tally *tally, const char *owner, const char *name)
{
    if (tally && (!tally->kept != tally->never_kept || !tally->dropped != tally->never_dropped))
        vkf_fail("%s.%s was kept %u times and dropped %u times", owner, name, tally->kept, tally->dropped);
}

static void every_type_survives_a_round_trip(VKF_UNUSED void **state)
{
    for_each_sample(1, ROUND_TRIPS, check_round_trip);

    for (const struct subject *subject = subjects; subject->type; subject++) {
        expect_both_ways(subject->type->tally, "pNext", subject->type->name);
        for (const struct member *m = subject->type->members; m->name; m++)
            expect_both_ways(m->tally, subject->type->name, m->name);
    }
}

typedef struct vkf_reader (*decode_fn)(struct trial *t, const uint8_t *bytes, size_t size);

/* Each prefix lies at the end of a block, so that reading past it is a fault. */
static void cut_everywhere(struct trial *t, const struct vkf_writer *whole, decode_fn decode)
{
    uint8_t *block = sample_bytes(&t->sampler, whole->size);

    for (size_t size = 0; size < whole->size; size++) {
        uint8_t *prefix = memcpy(block + whole->size - size, whole->bytes, size);
        expect(t, decode(t, prefix, size).error, "a cut went unnoticed");
    }
}

static void check_cuts(struct trial *t)
{
    cut_everywhere(t, &t->request, decode_request);
    if (t->subject->put_reply) {
        serve(t);
        cut_everywhere(t, &t->reply, decode_reply);
    }
}

static void every_truncation_is_an_error(VKF_UNUSED void **state)
{
    for_each_sample(2, DAMAGED_SAMPLES, check_cuts);
}

static uint8_t *corrupted(struct trial *t, const struct vkf_writer *whole)
{
    struct vkf_random *random = &t->sampler.random;
    uint8_t *bytes = memcpy(sample_bytes(&t->sampler, whole->size), whole->bytes, whole->size);

    for (uint64_t left = vkf_random_between(random, 1, 3); left; left--) {
        const uint8_t values[] = {0, 1, 0xff, (uint8_t)vkf_random_next(random)};
        uint8_t value = values[vkf_random_below(random, VKF_COUNT(values))];
        bytes[vkf_random_below(random, whole->size)] = value;
    }
    return bytes;
}

static void check_corruptions(struct trial *t)
{
    for (unsigned i = 0; t->request.size && i < CORRUPTIONS; i++) {
        if (decode_request(t, corrupted(t, &t->request), t->request.size).error)
            continue;
        /* What the decoder accepts goes to a driver, so all of it must be safe to follow. */
        struct vkf_writer again = encode(t, t->subject->put, t->decoded);
        vkf_writer_finish(&again);
    }
    if (!t->subject->put_reply)
        return;

    serve(t);
    for (unsigned i = 0; t->reply.size && i < CORRUPTIONS; i++)
        decode_reply(t, corrupted(t, &t->reply), t->reply.size);
}

static void corrupted_bytes_never_fault(VKF_UNUSED void **state)
{
    for_each_sample(3, DAMAGED_SAMPLES, check_corruptions);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_type_survives_a_round_trip),
        cmocka_unit_test(every_truncation_is_an_error),
        cmocka_unit_test(corrupted_bytes_never_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
