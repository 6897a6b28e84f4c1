#include "generated/calls.h"
#include "tests/fuzz/calls.h"
#include "tests/fuzz/replies.h"
#include "tests/fuzz/seeds.h"
#include "tests/fuzz/worker.h"

enum { SAMPLES = 3, FIRST_NEW_INDEX = 3900, NEW_INDICES = 100 };

static uint64_t choose_id(const struct member *m)
{
    static unsigned created;

    if (m->role == CREATED)
        return VKF_ID_MARK | (FIRST_NEW_INDEX + created++ % NEW_INDICES);
    return m->object_type == VK_OBJECT_TYPE_SWAPCHAIN_KHR ? 0 : fuzz_id_of(m->object_type);
}

/* A private call names some objects by a plain number. */
static void name_objects(const struct subject *subject, void *args)
{
    for (const struct member *m = subject->type->members; m->name; m++) {
        if (strcmp(m->name, "memory") == 0 || strcmp(m->name, "object") == 0)
            store_integer(member_at(args, m->offset), m->size, ID(DEVICE_MEMORY));
    }
}

static void announce(struct vkf_writer *w)
{
    const VkfSpan span = {ID(DEVICE_MEMORY), 10, 4000};
    const uint64_t event = ID(EVENT);

    FUZZ_PUT_CALL(w, AnnounceSubmission, DISPATCHABLE(VkQueue, QUEUE), 1, 1, &span, 1, &event);
}

static void seed_call(const struct subject *subject, struct sampler *sampler, uint32_t tag)
{
    struct vkf_writer w = {.oracle = &sample_oracle};
    void *args = sample_value(sampler, subject->type);
    size_t start;

    if (subject->recorded_opcode) {
        start = fuzz_put_call(&w, VKF_OP_BeginCommandBuffer, tag);
        vkf_put_BeginCommandBuffer(&w, DISPATCHABLE(VkCommandBuffer, COMMAND_BUFFER),
                                   &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO});
    } else {
        if (subject->type->members[0].object_type == VK_OBJECT_TYPE_QUEUE)
            announce(&w);
        name_objects(subject, args);
        start = fuzz_put_call(&w, subject->opcode, tag);
    }
    subject->put(&w, args);
    vkf_put_length(&w, start);
    seed_write("calls", &w);
}

static void seed_reply(const struct subject *subject, uint32_t seed)
{
    struct sampler sampler = {.random = {seed}};
    struct vkf_writer w = {0};
    void *args = sample_value(&sampler, subject->type);
    size_t start = fuzz_put_call(&w, FUZZ_MESSAGE_SAMPLE_REPLY, subject->opcode);

    for (const struct member *m = subject->type->members; m->name; m++) {
        if (m->role == CREATED)
            store_integer(member_at(args, subject->id_count_offset), sizeof(uint32_t), count_of(args, m));
    }
    vkf_put_u32(&w, seed);
    subject->put_reply(&w, args);
    vkf_put_length(&w, start);
    seed_write("replies", &w);
    sampler_release(&sampler);
}

/* A random offset and size would never fit the file. */
static void seed_shared_memory(void)
{
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, 100, 1};
    VkDevice device = DISPATCHABLE(VkDevice, DEVICE);
    const uint64_t id = VKF_ID_MARK | FIRST_NEW_INDEX;
    struct vkf_writer w = {0};

    FUZZ_PUT_CALL(&w, AllocateShared, device, &info, 0, &(VkDeviceMemory){(VkDeviceMemory)id});
    FUZZ_PUT_CALL(&w, MirrorMemory, device, id, 0, NULL);
    seed_write("calls", &w);
}

void seed_from_samples(void)
{
    struct sampler sampler = {.random = {1}, .choose_id = choose_id};

    seed_shared_memory();
    for (const struct subject *subject = subjects; subject->type; subject++) {
        for (uint32_t i = 0; i < SAMPLES && (subject->opcode || subject->recorded_opcode); i++) {
            seed_call(subject, &sampler, i);
            if (subject->put_reply)
                seed_reply(subject, i);
            sampler_release(&sampler);
        }
    }
}
