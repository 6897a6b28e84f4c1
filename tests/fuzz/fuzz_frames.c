/* Frames. An input is a byte that says in which steps the rest arrives, and then all that a peer sends. */
#include "tests/fuzz/stream.h"

static bool are_equal(const struct vkf_writer *a, const struct vkf_writer *b)
{
    return a->size == b->size && (!a->size || memcmp(a->bytes, b->bytes, a->size) == 0);
}

static void check_round_trip(const struct vkf_writer *messages)
{
    struct vkf_writer wire = {0};
    struct vkf_writer again = {0};

    fuzz_frame(&wire, messages->bytes, messages->size);
    free(fuzz_unframe(&again, wire.bytes, wire.size, 0));
    fuzz_require(are_equal(messages, &again));
    vkf_writer_finish(&wire);
    vkf_writer_finish(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct vkf_reader input = vkf_reader_over(bytes, size);
    const size_t step = fuzz_get_byte(&input);
    struct vkf_writer at_once = {0};
    struct vkf_writer in_steps = {0};
    char *cause = fuzz_unframe(&at_once, input.at, vkf_reader_left(&input), 0);

    if (step) {
        char *other_cause = fuzz_unframe(&in_steps, input.at, vkf_reader_left(&input), step);
        fuzz_require(are_equal(&at_once, &in_steps) && strcmp(cause, other_cause) == 0);
        free(other_cause);
    } else if (at_once.size) {
        check_round_trip(&at_once);
    }
    free(cause);
    vkf_writer_finish(&at_once);
    vkf_writer_finish(&in_steps);
    return 0;
}
