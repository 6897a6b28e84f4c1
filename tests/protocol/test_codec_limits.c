/* pNext chains that are unknown, endless or deep, and counts and sizes at their limits. */
#include "protocol/codec/feedback.h"
#include "tests/protocol/trip.h"

#define UNKNOWN_STYPE ((VkStructureType)0x7ffffff0)

static void the_encoder_skips_unknown_structures(VKF_UNUSED void **state)
{
    const VkBaseInStructure last = {UNKNOWN_STYPE, NULL};
    const VkSemaphoreTypeCreateInfo known = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &last, 1, 77};
    const VkBaseInStructure first = {VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO, (const void *)&known};
    const VkSemaphoreTypeCreateInfo *got = TRIP(VkSemaphoreCreateInfo, &(VkSemaphoreCreateInfo){.pNext = &first}).pNext;

    assert_int_equal(got->sType, known.sType);
    assert_int_equal(got->initialValue, 77);
    assert_null(got->pNext);
}

static void put_part(uint32_t code, const void *bytes, size_t size)
{
    size_t start = vkf_put_start(&writer, code);
    vkf_put(&writer, bytes, size);
    vkf_put_length(&writer, start);
}

static void the_decoder_skips_unknown_structures_and_added_bytes(VKF_UNUSED void **state)
{
    trip_writer();
    put_part(UNKNOWN_STYPE, "later", 5);
    put_part(VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, (uint32_t[]){1, 77, 0, 0xadded}, 16);
    put_part(UNKNOWN_STYPE, NULL, 0);
    vkf_put_u32(&writer, 0);

    const VkSemaphoreTypeCreateInfo *got = vkf_get_chain(trip_reader());
    trip_assert_read();
    assert_int_equal(got->initialValue, 77);
    assert_null(got->pNext);
}

static void a_chained_structure_cannot_read_past_its_length(VKF_UNUSED void **state)
{
    trip_writer();
    put_part(VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, (uint32_t[]){1, 77}, 8);
    vkf_put_u64(&writer, 0);
    vkf_get_chain(trip_reader());
    vkf_assert_contains(reader.error, "cut short");
}

static void a_reply_fills_only_structures_that_both_ends_have(VKF_UNUSED void **state)
{
    VkPhysicalDeviceVulkan12Features unasked = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
    const VkPhysicalDeviceVulkan11Features served = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, .pNext = &unasked, .multiview = VK_TRUE};
    VkPhysicalDeviceVulkan11Features asked = {.sType = served.sType};
    VkPhysicalDeviceVulkan13Features unanswered = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .pNext = &asked, .privateData = 9};

    vkf_put_chain(trip_writer(), &served);
    vkf_fill_chain(trip_reader(), &unanswered);
    trip_assert_read();
    assert_true(asked.multiview && !asked.pNext);
    assert_true(unanswered.privateData == 9 && unanswered.pNext == &asked);
}

static void a_chain_that_loops_fails_the_encoder(VKF_UNUSED void **state)
{
    const VkStructureType types[] = {UNKNOWN_STYPE, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO};

    for (size_t i = 0; i < VKF_COUNT(types); i++) {
        const VkSemaphoreTypeCreateInfo loop = {.sType = types[i], .pNext = &loop};
        vkf_put_chain(trip_writer(), &loop);
        assert_true(writer.failed);
        vkf_put_shape(trip_writer(), &loop);
        assert_true(writer.failed);
        vkf_put_VkGraphicsPipelineCreateInfo(trip_writer(), &(VkGraphicsPipelineCreateInfo){.pNext = &loop});
        assert_true(writer.failed);
    }
}

static void a_chain_has_a_longest_length(VKF_UNUSED void **state)
{
    static VkSemaphoreTypeCreateInfo items[VKF_MAX_CHAIN_LENGTH + 1];
    for (size_t i = 0; i < VKF_COUNT(items); i++) {
        items[i].sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO;
        items[i].pNext = i ? &items[i - 1] : NULL;
    }
    vkf_put_chain(trip_writer(), &items[VKF_MAX_CHAIN_LENGTH]);
    assert_true(writer.failed);

    vkf_put_chain(trip_writer(), &items[VKF_MAX_CHAIN_LENGTH - 1]);
    vkf_get_chain(trip_reader());
    trip_assert_read();

    writer.size -= sizeof(uint32_t);
    vkf_put_chain(&writer, &items[0]);
    vkf_get_chain(trip_reader());
    vkf_assert_contains(reader.error, "too long");
}

static void chains_inside_chains_have_a_greatest_depth(VKF_UNUSED void **state)
{
    VkSubpassDescriptionDepthStencilResolve levels[VKF_MAX_CHAIN_DEPTH + 1];
    VkAttachmentReference2 links[VKF_COUNT(levels)];
    for (size_t i = 0; i < VKF_COUNT(levels); i++) {
        links[i] = (VkAttachmentReference2){.pNext = i ? &levels[i - 1] : NULL};
        levels[i] = (VkSubpassDescriptionDepthStencilResolve){
            .sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE,
            .pDepthStencilResolveAttachment = &links[i]};
    }
    vkf_put_chain(trip_writer(), &levels[VKF_MAX_CHAIN_DEPTH - 1]);
    vkf_get_chain(trip_reader());
    trip_assert_read();

    vkf_put_chain(trip_writer(), &levels[VKF_MAX_CHAIN_DEPTH]);
    assert_true(writer.failed);

    /* Starting one level up lets the encoder write what it would refuse. */
    trip_writer()->depth = UINT32_MAX;
    vkf_put_chain(&writer, &levels[VKF_MAX_CHAIN_DEPTH]);
    vkf_get_chain(trip_reader());
    vkf_assert_contains(reader.error, "too deep");
}

static void a_count_beyond_the_input_takes_no_memory(VKF_UNUSED void **state)
{
    const uint64_t counts[] = {9, UINT32_MAX, (uint64_t)1 << 62, UINT64_MAX};

    vkf_put_u64(trip_writer(), 0);
    for (size_t i = 0; i < VKF_COUNT(counts); i++) {
        uint64_t before = trip_reader()->arena->total;
        assert_null(vkf_get_array(trip_reader(), counts[i], 4));
        vkf_assert_contains(reader.error, "cut short");
        assert_null(vkf_get_items(trip_reader(), counts[i], 4));
        vkf_assert_contains(reader.error, "cut short");
        assert_int_equal(reader.arena->total, before);
    }
}

static void room_for_an_output_is_limited(VKF_UNUSED void **state)
{
    const uint64_t counts[] = {VKF_MAX_DECODED / 8 + 1, (uint64_t)1 << 61, UINT64_MAX};

    trip_writer();
    for (size_t i = 0; i < VKF_COUNT(counts); i++) {
        assert_null(vkf_get_room(trip_reader(), counts[i], 8));
        vkf_assert_contains(reader.error, "more memory than one message may have");
    }
}

static void a_reply_cannot_overfill_the_callers_array(VKF_UNUSED void **state)
{
    char data[4];
    size_t size = sizeof data;
    const struct vkf_args_GetPipelineCacheData served = {.pDataSize = &(size_t){5}, .pData = "12345"};

    vkf_put_reply_GetPipelineCacheData(trip_writer(), &served);
    vkf_get_reply_GetPipelineCacheData(trip_reader(), NULL, VK_NULL_HANDLE, &size, data);
    vkf_assert_contains(reader.error, "larger than the room");
    assert_int_equal(size, 0);
}

static void a_required_pointer_may_not_be_null(VKF_UNUSED void **state)
{
    VkSubmitInfo info = {.commandBufferCount = 1};

    vkf_put_VkSubmitInfo(trip_writer(), &info);
    vkf_get_VkSubmitInfo(trip_reader(), &info);
    vkf_assert_contains(reader.error, "requires is null");
}

static void an_oversized_message_fails_before_it_is_read(VKF_UNUSED void **state)
{
    const size_t sizes[] = {VKF_MAX_MESSAGE, SIZE_MAX};

    for (size_t i = 0; i < VKF_COUNT(sizes); i++) {
        const VkShaderModuleCreateInfo info = {.codeSize = sizes[i], .pCode = GARBAGE};
        vkf_put_VkShaderModuleCreateInfo(trip_writer(), &info);
        assert_true(writer.failed);
    }
}

static void a_writer_outgrows_its_first_buffer(VKF_UNUSED void **state)
{
    char first[6];

    vkf_writer_init(trip_writer(), first, sizeof first);
    vkf_put_string(&writer, "longer than that");
    assert_string_equal(vkf_get_string(trip_reader()), "longer than that");
    trip_assert_read();
}

static void the_arena_limits_the_sum_of_its_parts(VKF_UNUSED void **state)
{
    struct vkf_arena arena = {.total = VKF_MAX_DECODED - 16};

    assert_null(vkf_arena_take(&arena, 17));
    assert_non_null(vkf_arena_take(&arena, 9));
    assert_null(vkf_arena_take(&arena, 1));
    vkf_arena_reset(&arena);
    assert_non_null(vkf_arena_take(&arena, 17));
    vkf_arena_finish(&arena);
}

static void the_arena_gives_aligned_zeros_after_a_reset_too(VKF_UNUSED void **state)
{
    static const uint8_t zeros[100000];
    const size_t largest[] = {100, 100, sizeof zeros, 100};
    struct vkf_arena arena = {0};

    for (size_t i = 0; i < VKF_COUNT(largest); i++) {
        for (size_t size = 1; size <= largest[i]; size *= 3) {
            void *bytes = vkf_arena_take(&arena, size);
            assert_int_equal((uintptr_t)bytes % sizeof(uint64_t), 0);
            assert_memory_equal(bytes, zeros, size);
            memset(bytes, 0xff, size);
        }
        vkf_arena_reset(&arena);
    }
    vkf_arena_finish(&arena);
}

static void creation_feedback_comes_back_in_the_callers_memory(VKF_UNUSED void **state)
{
    VkPipelineCreationFeedback feedback[3] = {0};
    const VkPipelineCreationFeedbackCreateInfo asked = {VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO, NULL,
                                                        feedback, 2, feedback + 1};
    VkPipelineCreationFeedbackCreateInfo served = TRIP(VkPipelineCreationFeedbackCreateInfo, &asked);

    *served.pPipelineCreationFeedback = (VkPipelineCreationFeedback){1, 10};
    served.pPipelineStageCreationFeedbacks[1] = (VkPipelineCreationFeedback){3, 30};
    vkf_put_feedback(trip_writer(), &served);
    vkf_get_feedback(trip_reader(), &asked);
    trip_assert_read();
    assert_true(feedback[0].flags == 1 && feedback[0].duration == 10);
    assert_true(feedback[2].flags == 3 && feedback[2].duration == 30);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_encoder_skips_unknown_structures),
        cmocka_unit_test(the_decoder_skips_unknown_structures_and_added_bytes),
        cmocka_unit_test(a_chained_structure_cannot_read_past_its_length),
        cmocka_unit_test(a_reply_fills_only_structures_that_both_ends_have),
        cmocka_unit_test(a_chain_that_loops_fails_the_encoder),
        cmocka_unit_test(a_chain_has_a_longest_length),
        cmocka_unit_test(chains_inside_chains_have_a_greatest_depth),
        cmocka_unit_test(a_count_beyond_the_input_takes_no_memory),
        cmocka_unit_test(room_for_an_output_is_limited),
        cmocka_unit_test(a_reply_cannot_overfill_the_callers_array),
        cmocka_unit_test(a_required_pointer_may_not_be_null),
        cmocka_unit_test(an_oversized_message_fails_before_it_is_read),
        cmocka_unit_test(a_writer_outgrows_its_first_buffer),
        cmocka_unit_test(the_arena_limits_the_sum_of_its_parts),
        cmocka_unit_test(the_arena_gives_aligned_zeros_after_a_reset_too),
        cmocka_unit_test(creation_feedback_comes_back_in_the_callers_memory),
    };
    return cmocka_run_group_tests(tests, NULL, trip_finish);
}
