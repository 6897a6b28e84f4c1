/* Query results, against the native driver's. */
#include <string.h>

#include "tests/support/rig.h"

#include "cover.vert.h"
#include "nothing.frag.h"

/* The last query is reset and never used. */
enum { USED = 4, QUERIES = 5, STRIDE = 40, FLAG_SETS = 16, UNTOUCHED = 0xee };

struct experiment {
    VkQueryType type;
    VkQueryPipelineStatisticFlags statistics;
    uint32_t view_mask;
    const char *extension;
    void *features;
};

struct answer {
    VkResult result;
    uint8_t bytes[QUERIES][STRIDE];
};

static void record_query(VkCommandBuffer cmd, const struct experiment *e, VkQueryPool pool, uint32_t query)
{
    if (e->type == VK_QUERY_TYPE_TIMESTAMP) {
        vkCmdWriteTimestamp2(cmd, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, pool, query);
        return;
    }
    vkCmdBeginQuery(cmd, pool, query, e->type == VK_QUERY_TYPE_OCCLUSION ? VK_QUERY_CONTROL_PRECISE_BIT : 0);
    vkCmdDraw(cmd, 3, query + 1, 0, 0);
    vkCmdEndQuery(cmd, pool, query);
}

static VkQueryPool run_queries(struct vkf_rig_device *device, const struct experiment *e)
{
    const struct vkf_rig_graphics graphics = {
        .vertex = VKF_SPIRV(cover_vert), .fragment = VKF_SPIRV(nothing_frag), .view_mask = e->view_mask};
    const VkRenderingInfo rendering = {.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                                       .renderArea.extent = {8, 8},
                                       .layerCount = 1,
                                       .viewMask = e->view_mask};
    struct vkf_rig_pipeline pipeline = vkf_rig_graphics_pipeline(device, &graphics);
    VkQueryPool pool = vkf_rig_query_pool(device, e->type, QUERIES, e->statistics);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkCmdResetQueryPool(cmd, pool, 0, QUERIES);
    vkf_rig_set_viewport(cmd, rendering.renderArea.extent);
    vkCmdBeginRendering(cmd, &rendering);
    vkf_rig_bind(cmd, &pipeline);
    for (uint32_t query = 0; query < USED; query += e->view_mask ? 2 : 1)
        record_query(cmd, e, pool, query);
    vkCmdEndRendering(cmd);
    vkf_rig_end_and_run(device, cmd);
    return pool;
}

static struct answer ask(struct vkf_rig_device *device, VkQueryPool pool, uint32_t first, uint32_t count,
                         VkQueryResultFlags flags)
{
    _Alignas(uint64_t) uint8_t bytes[QUERIES][STRIDE];
    struct answer answer;

    memset(bytes, UNTOUCHED, sizeof bytes);
    answer.result = vkGetQueryPoolResults(device->handle, pool, first, count, sizeof bytes, bytes, STRIDE, flags);
    memcpy(answer.bytes, bytes, sizeof bytes);
    return answer;
}

static uint32_t value_count(const struct experiment *e)
{
    if (e->statistics)
        return __builtin_popcount(e->statistics);
    return e->type == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT ? 2 : 1;
}

/* Expected values come from Vulkan's rules: lavapipe writes to the results of an unavailable query. */
static void check_unavailable(struct vkf_rig_device *device, const struct experiment *e, VkQueryPool pool,
                              uint32_t query, VkQueryResultFlags flags)
{
    size_t width = flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
    size_t values = value_count(e) * width;
    uint8_t expected[STRIDE];
    struct answer answer = ask(device, pool, query, 1, flags);

    memset(expected, UNTOUCHED, STRIDE);
    if (flags & VK_QUERY_RESULT_PARTIAL_BIT)
        memset(expected, 0, values);
    if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
        memset(expected + values, 0, width);
    vkf_assert_result(answer.result, VK_NOT_READY);
    assert_memory_equal(answer.bytes, expected, STRIDE);
}

static void results_equal_the_native_ones(void **state)
{
    const struct experiment *e = *state;
    /* Both extensions with a query type rest on transform feedback. */
    const struct vkf_rig_options options = {
        .extensions = VKF_STRINGS(e->extension ? VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME : NULL, e->extension),
        .features = e->features};
    const bool timed = e->type == VK_QUERY_TYPE_TIMESTAMP;

    if (vkf_rig_variant()->driver == &vkf_rig_swiftshader && (e->extension || e->statistics))
        skip();
    struct vkf_rig_device *native = vkf_rig_open_native(&options);
    struct vkf_rig_device *device = vkf_rig_open(&options);
    VkQueryPool native_pool = run_queries(native, e);
    VkQueryPool pool = run_queries(device, e);

    for (VkQueryResultFlags flags = 0; flags < FLAG_SETS; flags++) {
        if (timed && flags & VK_QUERY_RESULT_PARTIAL_BIT)
            continue;
        struct answer expected = ask(native, native_pool, 1, USED - 1, flags);
        struct answer actual = ask(device, pool, 1, USED - 1, flags);
        for (size_t i = 0; timed && i < USED - 1; i++)
            memcpy(expected.bytes[i], actual.bytes[i], flags & VK_QUERY_RESULT_64_BIT ? 8 : 4);
        vkf_assert_result(actual.result, expected.result);
        assert_memory_equal(actual.bytes, expected.bytes, sizeof actual.bytes);
        if (!(flags & VK_QUERY_RESULT_WAIT_BIT))
            check_unavailable(device, e, pool, USED, flags);
    }
    vkResetQueryPool(device->handle, pool, 0, 1);
    check_unavailable(device, e, pool, 0, VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
    vkf_rig_close(native);
    vkf_rig_close(device);
}

static void reading_results_costs_no_round_trip(void **state VKF_UNUSED)
{
    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    VkQueryPool pool = run_queries(device, &(struct experiment){.type = VK_QUERY_TYPE_OCCLUSION});
    for (VkQueryResultFlags flags = 0; flags < FLAG_SETS; flags++)
        vkf_assert_success(ask(device, pool, 0, USED, flags).result);
    vkf_rig_close(device);

    struct vkf_rig_stats stats = vkf_rig_stats_end();
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkGetQueryPoolResults"),
                     vkf_rig_disabled("caches") ? FLAG_SETS : 0);
}

#define EXPERIMENT(name, ...)                                                                                          \
    {                                                                                                                  \
#name, results_equal_the_native_ones, NULL, NULL, &(struct experiment)                                         \
        {                                                                                                              \
            __VA_ARGS__                                                                                                \
        }                                                                                                              \
    }

int main(void)
{
    VkPhysicalDeviceTransformFeedbackFeaturesEXT feedback = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, NULL, VK_TRUE, VK_FALSE};
    VkPhysicalDevicePrimitivesGeneratedQueryFeaturesEXT generated = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVES_GENERATED_QUERY_FEATURES_EXT,
        .primitivesGeneratedQuery = VK_TRUE};
    const VkQueryPipelineStatisticFlags statistics = VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_VERTICES_BIT |
                                                     VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_PRIMITIVES_BIT |
                                                     VK_QUERY_PIPELINE_STATISTIC_CLIPPING_INVOCATIONS_BIT;
    const struct CMUnitTest tests[] = {
        EXPERIMENT(occlusion_equals_native, .type = VK_QUERY_TYPE_OCCLUSION),
        EXPERIMENT(multiview_occlusion_equals_native, .type = VK_QUERY_TYPE_OCCLUSION, .view_mask = 5),
        EXPERIMENT(timestamps_are_laid_out_as_natively, .type = VK_QUERY_TYPE_TIMESTAMP),
        EXPERIMENT(multiview_timestamps_are_laid_out_as_natively, .type = VK_QUERY_TYPE_TIMESTAMP, .view_mask = 3),
        EXPERIMENT(statistics_equal_native, .type = VK_QUERY_TYPE_PIPELINE_STATISTICS, .statistics = statistics),
        EXPERIMENT(stream_counts_equal_native, .type = VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT,
                   .extension = VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME, .features = &feedback),
        EXPERIMENT(generated_primitives_equal_native, .type = VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT,
                   .extension = VK_EXT_PRIMITIVES_GENERATED_QUERY_EXTENSION_NAME, .features = &generated),
        cmocka_unit_test(reading_results_costs_no_round_trip),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
