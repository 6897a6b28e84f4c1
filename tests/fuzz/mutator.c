/* Mutations for inputs that are runs of messages, which keep each message's length right. */
#include "tests/fuzz/fuzz.h"
#include "tests/support/random.h"

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t room);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerCustomCrossOver(const uint8_t *first, size_t first_size, const uint8_t *second, size_t second_size,
                                 uint8_t *out, size_t room, unsigned seed);

enum { HEADER_SIZE = 8, MOST_GROWTH = 256 };

struct part {
    size_t start, size; /* with the header; both 0 if there is no message */
};

static struct part pick_message(struct vkf_random *random, const uint8_t *bytes, size_t size)
{
    struct vkf_reader r = vkf_reader_over(bytes, size);
    struct vkf_message message;
    struct part picked = {0};

    for (uint64_t seen = 1; fuzz_get_message(&r, &message); seen++) {
        if (vkf_random_below(random, seen) == 0)
            picked = (struct part){(size_t)(message.bytes - bytes) - HEADER_SIZE, message.size + HEADER_SIZE};
    }
    return picked;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t room, unsigned seed)
{
    struct vkf_random random = {seed};
    const struct part part = pick_message(&random, bytes, size);
    const uint64_t choice = vkf_random_below(&random, 32);
    if (part.size <= HEADER_SIZE || choice == 0 || size > room)
        return LLVMFuzzerMutate(bytes, size, room);

    uint8_t *message = bytes + part.start;
    const size_t tail = size - part.start - part.size;
    if (choice == 1 && part.size < size) {
        memmove(message, message + part.size, tail);
        return size - part.size;
    }

    /* Most changes of size only shift the members, and stop the decoder. */
    const size_t spare = choice < 8 ? VKF_MIN(room - size, (size_t)MOST_GROWTH) : 0;
    const size_t before = part.size - HEADER_SIZE;
    memmove(message + part.size + spare, message + part.size, tail);
    size_t after = LLVMFuzzerMutate(message + HEADER_SIZE, before, before + spare);
    after = spare ? after : before;
    memcpy(message + sizeof(uint32_t), &(uint32_t){(uint32_t)after}, sizeof(uint32_t));
    memmove(message + HEADER_SIZE + after, message + part.size + spare, tail);
    return size - before + after;
}

/* Puts a message of the second input before or after one of the first. */
size_t LLVMFuzzerCustomCrossOver(const uint8_t *first, size_t first_size, const uint8_t *second, size_t second_size,
                                 uint8_t *out, size_t room, unsigned seed)
{
    struct vkf_random random = {seed};
    const struct part beside = pick_message(&random, first, first_size);
    const struct part taken = pick_message(&random, second, second_size);
    const size_t at = beside.start + beside.size * vkf_random_below(&random, 2);
    if (!taken.size || first_size + taken.size > room)
        return 0;

    memcpy(out, first, at);
    memcpy(out + at, second + taken.start, taken.size);
    memcpy(out + at + taken.size, first + at, first_size - at);
    return first_size + taken.size;
}
