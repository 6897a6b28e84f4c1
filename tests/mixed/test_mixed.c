/* What could differ between ends that were built with other headers or for another word size: the version on offer,
 * members of type size_t, 64-bit handles and results, and structures that were promoted in between. */
#include "cover.vert.h"
#include "paint.frag.h"
#include "scale.comp.h"
#include "tests/extensions/kit.h"

static void the_offer_is_consistent_with_its_version(void **state)
{
    struct vkf_rig_device *device = *state;
    const uint32_t minor = VK_API_VERSION_MINOR(device->properties.apiVersion);
    const VkFormatFeatureFlags2 host_transfer = VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT_EXT;
    VkFormatProperties3 wide = {TYPE(FORMAT_PROPERTIES_3)};

    /* Lavapipe has had maintenance5 since its version became 1.4. */
    vkGetPhysicalDeviceFormatProperties2(device->physical, VK_FORMAT_R32_UINT,
                                         &(VkFormatProperties2){TYPE(FORMAT_PROPERTIES_2), .pNext = &wide});
    assert_in_range(minor, 3, VK_API_VERSION_MINOR(VK_HEADER_VERSION_COMPLETE));
    assert_int_equal(vkf_rig_has_extension(device, "VK_KHR_maintenance5"), minor > 3);
    assert_int_equal((wide.optimalTilingFeatures & host_transfer) != 0,
                     vkf_rig_has_extension(device, "VK_EXT_host_image_copy"));
    assert_true(wide.optimalTilingFeatures & VK_FORMAT_FEATURE_2_STORAGE_IMAGE_BIT);
}

static void promoted_and_sized_properties_arrive(void **state)
{
    struct vkf_rig_device *device = *state;
    VkPhysicalDevicePushDescriptorPropertiesKHR pushes = {TYPE(PHYSICAL_DEVICE_PUSH_DESCRIPTOR_PROPERTIES_KHR)};
    VkPhysicalDeviceLineRasterizationPropertiesEXT lines = {TYPE(PHYSICAL_DEVICE_LINE_RASTERIZATION_PROPERTIES_EXT),
                                                            .pNext = &pushes};

    kit_properties(device, &lines);
    assert_int_equal(pushes.maxPushDescriptors, 32);
    assert_in_range(lines.lineSubPixelPrecisionBits, 4, 16);
    assert_int_equal(device->properties.limits.minMemoryMapAlignment, 64);
    assert_in_range(device->properties.limits.minTexelBufferOffsetAlignment, 1, 256);
}

static VkPipeline specialise(struct vkf_rig_device *device, VkPipelineLayout layout)
{
    const uint32_t values[] = {7, 0, 3};
    const VkSpecializationMapEntry entries[] = {{0, 8, sizeof *values}, {1, 0, sizeof *values}};
    VkComputePipelineCreateInfo info = {TYPE(COMPUTE_PIPELINE_CREATE_INFO),
                                        .stage = kit_stage(device, VK_SHADER_STAGE_COMPUTE_BIT, VKF_SPIRV(scale_comp)),
                                        .layout = layout};
    const VkSpecializationInfo constants = {VKF_COUNT(entries), entries, sizeof values, values};
    VkPipeline pipeline;

    info.stage.pSpecializationInfo = &constants;
    vkf_assert_success(vkCreateComputePipelines(device->handle, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    vkf_rig_own(device, PIPELINE, pipeline);
    return pipeline;
}

static void a_specialised_shader_changes_a_large_mapping(void **state)
{
    enum { COUNT = 1 << 18 };
    struct vkf_rig_device *device = *state;
    const struct vkf_rig_bindings bindings = {
        1, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR};
    struct vkf_rig_pipeline pipeline = kit_layout(device, &bindings, NULL);
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, sizeof(uint32_t[COUNT]), KIT_STORAGE);
    const VkWriteDescriptorSet write = {TYPE(WRITE_DESCRIPTOR_SET), .descriptorCount = 1,
                                        .descriptorType = bindings.types[0],
                                        .pBufferInfo = &(VkDescriptorBufferInfo){buffer.handle, 0, VK_WHOLE_SIZE}};
    uint32_t *numbers = buffer.data;
    VkCommandBuffer cmd = vkf_rig_begin(device);

    for (uint32_t i = 0; i < COUNT; i++)
        numbers[i] = i;
    pipeline.handle = specialise(device, pipeline.layout);
    kit_annotate(device, PIPELINE, pipeline.handle);
    vkf_rig_bind(cmd, &pipeline);
    CALL(vkCmdPushDescriptorSetKHR, cmd, pipeline.bind_point, pipeline.layout, 0, 1, &write);
    vkCmdDispatch(cmd, COUNT / 64, 1, 1);
    vkf_rig_end_and_run(device, cmd);
    for (uint32_t i = 0; i < COUNT; i++) {
        if (numbers[i] != i * 3 + 7)
            vkf_fail("number %u is %u", i, numbers[i]);
    }
}

static void a_pipeline_cache_comes_back_with_its_size(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkPipelineCacheCreateInfo info = {TYPE(PIPELINE_CACHE_CREATE_INFO)};
    VkPipelineCacheHeaderVersionOne header;
    VkPipelineCache cache;
    size_t size = 0;

    vkf_assert_success(vkCreatePipelineCache(device->handle, &info, NULL, &cache));
    vkf_rig_own(device, PIPELINE_CACHE, cache);
    vkf_assert_success(vkGetPipelineCacheData(device->handle, cache, &size, NULL));
    assert_int_equal(size, sizeof header);
    vkf_assert_success(vkGetPipelineCacheData(device->handle, cache, &size, &header));
    assert_memory_equal(header.pipelineCacheUUID, device->properties.pipelineCacheUUID, VK_UUID_SIZE);
}

static void a_draw_with_promoted_state_paints_and_is_counted(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkPipelineVertexInputDivisorStateCreateInfoEXT divisors = {
        TYPE(PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT), .vertexBindingDivisorCount = 1,
        .pVertexBindingDivisors = &(VkVertexInputBindingDivisorDescriptionEXT){0, 1}};
    const VkPipelineVertexInputStateCreateInfo input = {
        TYPE(PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO), .pNext = &divisors, .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &(VkVertexInputBindingDescription){0, 4, VK_VERTEX_INPUT_RATE_INSTANCE}};
    struct vkf_rig_image target = kit_target(device, 0);
    struct vkf_rig_pipeline pipeline =
        vkf_rig_graphics_pipeline(device, &(struct vkf_rig_graphics){.vertex = VKF_SPIRV(cover_vert),
                                                                     .fragment = VKF_SPIRV(paint_frag),
                                                                     .color = target.format,
                                                                     .vertex_input = &input});
    const VkQueryPoolCreateInfo info = {TYPE(QUERY_POOL_CREATE_INFO), .queryType = VK_QUERY_TYPE_OCCLUSION,
                                        .queryCount = 1};
    struct vkf_rig_buffer vertices = kit_numbers(device, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    VkQueryPool pool;
    uint64_t samples = UINT64_MAX;

    vkf_assert_success(vkCreateQueryPool(device->handle, &info, NULL, &pool));
    vkf_rig_own(device, QUERY_POOL, pool);
    vkCmdResetQueryPool(cmd, pool, 0, 1);
    vkf_rig_begin_rendering(cmd, &target, NULL, 0);
    vkf_rig_bind(cmd, &pipeline);
    vkf_rig_push(cmd, &pipeline, &(uint32_t){99}, sizeof(uint32_t));
    vkCmdBindVertexBuffers(cmd, 0, 1, &vertices.handle, &(VkDeviceSize){0});
    vkCmdBeginQuery(cmd, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdEndQuery(cmd, pool, 0);
    vkCmdEndRendering(cmd);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_painted(device, &target, 99);
    vkf_assert_success(vkGetQueryPoolResults(device->handle, pool, 0, 1, sizeof samples, &samples, sizeof samples,
                                             VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT));
    assert_int_equal(samples, KIT_NUMBERS);
}

static void a_timeline_keeps_all_64_bits(void **state)
{
    struct vkf_rig_device *device = *state;
    const uint64_t value = UINT64_C(5) << 40;
    VkSemaphore timeline = vkf_rig_timeline(device, 1);
    const VkSemaphoreSubmitInfo signal = {TYPE(SEMAPHORE_SUBMIT_INFO), .semaphore = timeline, .value = value,
                                          .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
    const VkSubmitInfo2 submit = {TYPE(SUBMIT_INFO_2), .signalSemaphoreInfoCount = 1, .pSignalSemaphoreInfos = &signal};
    uint64_t reached;

    vkf_assert_success(vkQueueSubmit2(device->queue, 1, &submit, VK_NULL_HANDLE));
    vkf_assert_success(vkQueueWaitIdle(device->queue));
    vkf_assert_success(vkGetSemaphoreCounterValue(device->handle, timeline, &reached));
    assert_true(reached == value);
}

int main(void)
{
    const struct vkf_rig_options options = {
        .extensions = VKF_STRINGS("VK_KHR_push_descriptor", "VK_EXT_vertex_attribute_divisor")};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(the_offer_is_consistent_with_its_version),
        VKF_RIG_TEST(promoted_and_sized_properties_arrive),
        VKF_RIG_TEST_WITH(a_specialised_shader_changes_a_large_mapping, &options),
        VKF_RIG_TEST(a_pipeline_cache_comes_back_with_its_size),
        VKF_RIG_TEST_WITH(a_draw_with_promoted_state_paints_and_is_counted, &options),
        VKF_RIG_TEST(a_timeline_keeps_all_64_bits),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
