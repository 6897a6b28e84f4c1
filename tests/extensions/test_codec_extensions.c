/* What the random samples of tests/protocol cannot tell about extensions: which members Vulkan ignores, which bytes
 * stand for a union, and that the extensions of real GPUs, which no driver here has, are on the wire at all. */
#include "protocol/codec/offer.h"
#include "tests/protocol/trip.h"

#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name

/* The first structure in the chain of a complete graphics pipeline, as the other end sees it. */
static const void *chained_to_pipeline(const void *chain, VkRenderPass pass, const VkDynamicState *dynamic)
{
    const VkPipelineDynamicStateCreateInfo states = {.dynamicStateCount = dynamic != NULL, .pDynamicStates = dynamic};
    const VkGraphicsPipelineCreateInfo info = {.pNext = chain, .pDynamicState = &states, .renderPass = pass};

    return TRIP(VkGraphicsPipelineCreateInfo, &info).pNext;
}

static void only_an_update_reads_the_source_structure(VKF_UNUSED void **state)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = {.srcAccelerationStructure = LIVE, .ppGeometries = GARBAGE};

    assert_null(TRIP(VkAccelerationStructureBuildGeometryInfoKHR, &info).srcAccelerationStructure);
    info.mode = VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR;
    assert_ptr_equal(TRIP(VkAccelerationStructureBuildGeometryInfoKHR, &info).srcAccelerationStructure, LIVE);
}

static void a_ray_tracing_pipeline_ignores_its_base_and_replay_handles(VKF_UNUSED void **state)
{
    const VkRayTracingShaderGroupCreateInfoKHR group = {.generalShader = 3, .pShaderGroupCaptureReplayHandle = GARBAGE};
    VkRayTracingPipelineCreateInfoKHR info = {.groupCount = 1, .pGroups = &group, .basePipelineHandle = LIVE};
    VkRayTracingPipelineCreateInfoKHR got = TRIP(VkRayTracingPipelineCreateInfoKHR, &info);

    assert_null(got.basePipelineHandle);
    assert_null(got.pGroups->pShaderGroupCaptureReplayHandle);
    assert_int_equal(got.pGroups->generalShader, 3);
    info.flags = VK_PIPELINE_CREATE_DERIVATIVE_BIT;
    assert_ptr_equal(TRIP(VkRayTracingPipelineCreateInfoKHR, &info).basePipelineHandle, LIVE);
}

static void only_a_write_of_structures_reads_chained_structures(VKF_UNUSED void **state)
{
    VkWriteDescriptorSetAccelerationStructureKHR chained = {TYPE(WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR),
                                                            .accelerationStructureCount = 1,
                                                            .pAccelerationStructures = GARBAGE};
    VkWriteDescriptorSet write = {.pNext = &chained, .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER};

    assert_null(TRIP(VkWriteDescriptorSet, &write).pNext);
    chained.pAccelerationStructures = &(VkAccelerationStructureKHR){LIVE};
    write = (VkWriteDescriptorSet){.pNext = &chained,
                                   .descriptorCount = 1,
                                   .descriptorType = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR,
                                   .pImageInfo = GARBAGE,
                                   .pBufferInfo = GARBAGE,
                                   .pTexelBufferView = GARBAGE};
    assert_non_null(TRIP(VkWriteDescriptorSet, &write).pNext);
}

static void a_descriptor_is_got_from_what_its_type_uses(VKF_UNUSED void **state)
{
    const VkDescriptorImageInfo image = {LIVE, LIVE, VK_IMAGE_LAYOUT_GENERAL};
    VkDescriptorGetInfoEXT info = {.type = VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, .data.pSampledImage = &image};

    assert_null(TRIP(VkDescriptorGetInfoEXT, &info).data.pSampledImage->sampler);
    info.type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    assert_ptr_equal(TRIP(VkDescriptorGetInfoEXT, &info).data.pCombinedImageSampler->sampler, LIVE);
    info = (VkDescriptorGetInfoEXT){.type = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER};
    assert_null(TRIP(VkDescriptorGetInfoEXT, &info).data.pUniformBuffer);
}

static void a_union_is_its_selected_member_alone(VKF_UNUSED void **state)
{
    const VkDescriptorGetInfoEXT info = {.type = VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR,
                                         .data.accelerationStructure = 0x0807060504030201};
    const uint8_t bytes[] = {0xf0, 0x13, 0x9d, 0x3b, 1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, 0};

    vkf_put_VkDescriptorGetInfoEXT(trip_writer(), &info);
    assert_int_equal(writer.size, sizeof bytes);
    assert_memory_equal(writer.bytes, bytes, sizeof bytes);
}

static void dynamic_discard_rectangles_are_not_read(VKF_UNUSED void **state)
{
    VkPipelineDiscardRectangleStateCreateInfoEXT info = {TYPE(PIPELINE_DISCARD_RECTANGLE_STATE_CREATE_INFO_EXT),
                                                         .discardRectangleCount = 1, .pDiscardRectangles = GARBAGE};
    const VkPipelineDiscardRectangleStateCreateInfoEXT *got =
        chained_to_pipeline(&info, VK_NULL_HANDLE, &(VkDynamicState){VK_DYNAMIC_STATE_DISCARD_RECTANGLE_EXT});

    assert_int_equal(got->discardRectangleCount, 1);
    assert_null(got->pDiscardRectangles);
    info.pDiscardRectangles = &(VkRect2D){.extent.width = 5};
    got = chained_to_pipeline(&info, VK_NULL_HANDLE, NULL);
    assert_int_equal(got->pDiscardRectangles->extent.width, 5);
}

static VkSampleLocationsInfoEXT locations_in_pipeline(const VkSampleLocationEXT *locations, VkDynamicState dynamic)
{
    const VkPipelineSampleLocationsStateCreateInfoEXT chained = {
        TYPE(PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT), .sampleLocationsEnable = VK_TRUE,
        .sampleLocationsInfo = {.sampleLocationsCount = 1, .pSampleLocations = locations}};
    const VkGraphicsPipelineCreateInfo info = {
        .pMultisampleState = &(VkPipelineMultisampleStateCreateInfo){.pNext = &chained},
        .pDynamicState = &(VkPipelineDynamicStateCreateInfo){.dynamicStateCount = 1, .pDynamicStates = &dynamic}};
    const VkPipelineSampleLocationsStateCreateInfoEXT *got =
        TRIP(VkGraphicsPipelineCreateInfo, &info).pMultisampleState->pNext;

    assert_true(got->sampleLocationsEnable);
    return got->sampleLocationsInfo;
}

static void dynamic_sample_locations_are_not_read(VKF_UNUSED void **state)
{
    VkSampleLocationsInfoEXT got = locations_in_pipeline(GARBAGE, VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT);

    assert_true(!got.pSampleLocations && !got.sampleLocationsCount);
    got = locations_in_pipeline(&(VkSampleLocationEXT){.y = 0.5f}, VK_DYNAMIC_STATE_SCISSOR);
    assert_true(got.sampleLocationsCount == 1 && got.pSampleLocations->y == 0.5f);
}

static void attachment_mappings_count_only_for_dynamic_rendering(VKF_UNUSED void **state)
{
    VkRenderingInputAttachmentIndexInfoKHR inputs = {TYPE(RENDERING_INPUT_ATTACHMENT_INDEX_INFO_KHR),
                                                     .pDepthInputAttachmentIndex = GARBAGE};
    VkRenderingAttachmentLocationInfoKHR locations = {TYPE(RENDERING_ATTACHMENT_LOCATION_INFO_KHR), .pNext = &inputs,
                                                      .colorAttachmentCount = 1, .pColorAttachmentLocations = GARBAGE};
    VkCommandBufferBeginInfo begin = {.pInheritanceInfo = &(VkCommandBufferInheritanceInfo){.pNext = &locations}};

    assert_null(chained_to_pipeline(&locations, PASS_WITH(0), NULL));
    assert_null(TRIP(VkCommandBufferBeginInfo, &begin).pInheritanceInfo->pNext);

    inputs.pDepthInputAttachmentIndex = locations.pColorAttachmentLocations = &(uint32_t){2};
    begin.flags = VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
    const VkRenderingAttachmentLocationInfoKHR *kept[] = {
        chained_to_pipeline(&locations, VK_NULL_HANDLE, NULL),
        TRIP(VkCommandBufferBeginInfo, &begin).pInheritanceInfo->pNext};
    for (size_t i = 0; i < VKF_COUNT(kept); i++) {
        assert_int_equal(*kept[i]->pColorAttachmentLocations, 2);
        assert_non_null(kept[i]->pNext);
    }
}

static void a_shading_rate_reaches_pipelines_and_subpasses(VKF_UNUSED void **state)
{
    const VkPipelineFragmentShadingRateStateCreateInfoKHR rate = {
        TYPE(PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR), .fragmentSize = {2, 4},
        .combinerOps[1] = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR};
    const VkPipelineFragmentShadingRateStateCreateInfoKHR *got = chained_to_pipeline(&rate, VK_NULL_HANDLE, NULL);
    assert_int_equal(got->fragmentSize.height, 4);
    assert_int_equal(got->combinerOps[1], VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR);

    const VkFragmentShadingRateAttachmentInfoKHR attachment = {TYPE(FRAGMENT_SHADING_RATE_ATTACHMENT_INFO_KHR),
                                                               .pFragmentShadingRateAttachment =
                                                                   &(VkAttachmentReference2){.attachment = 3}};
    const VkFragmentShadingRateAttachmentInfoKHR *chained =
        TRIP(VkSubpassDescription2, &(VkSubpassDescription2){.pNext = &attachment}).pNext;
    assert_int_equal(chained->pFragmentShadingRateAttachment->attachment, 3);
}

static bool is_asked_for(enum vkf_extension extension, VkStructureType features)
{
    struct vkf_offer offer = {.version = VK_API_VERSION_1_3};
    const struct vkf_chain_member *row = vkf_feature_structs;

    while (row->type && row->type != features)
        row++;
    if (vkf_offer_includes(&offer, &row->origin))
        return false;
    offer.extensions[extension] = true;
    return vkf_offer_includes(&offer, &row->origin);
}

#define ASSERT_ASKED_FOR(extension, features)                                                                          \
    assert_true(is_asked_for(VKF_##extension, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##features))

static void a_gpus_features_are_asked_for_only_with_their_extension(VKF_UNUSED void **state)
{
    ASSERT_ASKED_FOR(KHR_fragment_shading_rate, FRAGMENT_SHADING_RATE_FEATURES_KHR);
    ASSERT_ASKED_FOR(KHR_fragment_shader_barycentric, FRAGMENT_SHADER_BARYCENTRIC_FEATURES_KHR);
    ASSERT_ASKED_FOR(NV_fragment_shader_barycentric, FRAGMENT_SHADER_BARYCENTRIC_FEATURES_KHR);
    ASSERT_ASKED_FOR(NV_cooperative_matrix, COOPERATIVE_MATRIX_FEATURES_NV);
#ifdef VK_KHR_cooperative_matrix
    ASSERT_ASKED_FOR(KHR_cooperative_matrix, COOPERATIVE_MATRIX_FEATURES_KHR);
#endif
}

static void a_bit_is_offered_only_with_its_extension(VKF_UNUSED void **state)
{
    struct vkf_offer offer = {.version = VK_API_VERSION_1_3};
    const uint64_t rate = VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;

    assert_int_equal(vkf_offered_bits(&offer, vkf_shader_stages),
                     VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT);
    assert_false(vkf_offered_bits(&offer, vkf_format_features2) & rate);
    assert_true(vkf_offered_bits(&offer, vkf_format_features2) & VK_FORMAT_FEATURE_2_STORAGE_READ_WITHOUT_FORMAT_BIT);
    offer.extensions[VKF_KHR_fragment_shading_rate] = offer.extensions[VKF_EXT_mesh_shader] = true;
    assert_true(vkf_offered_bits(&offer, vkf_format_features2) & rate);
    assert_true(vkf_offered_bits(&offer, vkf_shader_stages) & VK_SHADER_STAGE_MESH_BIT_EXT);
    assert_true(vkf_offers_value(&offer, vkf_image_layouts, VK_IMAGE_LAYOUT_GENERAL));
    assert_false(vkf_offers_value(&offer, vkf_image_layouts, VK_IMAGE_LAYOUT_VIDEO_DECODE_DST_KHR));
}

static void a_plane_is_copied_in_a_format_of_its_own(VKF_UNUSED void **state)
{
    assert_int_equal(vkf_plane_format(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 0), VK_FORMAT_R8_UNORM);
    assert_int_equal(vkf_plane_format(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 1), VK_FORMAT_R8G8_UNORM);
    assert_int_equal(vkf_plane_format(VK_FORMAT_R32_UINT, 0), VK_FORMAT_R32_UINT);
}

#ifdef VK_VERSION_1_4
static void cooperative_matrix_shapes_come_back_in_the_callers_array(VKF_UNUSED void **state)
{
    VkCooperativeMatrixPropertiesKHR real = {.MSize = 16, .KSize = 8, .ResultType = VK_COMPONENT_TYPE_FLOAT32_KHR};
    const struct vkf_args_GetPhysicalDeviceCooperativeMatrixProperties served = {.pPropertyCount = &(uint32_t){1},
                                                                                 .pProperties = &real};
    VkCooperativeMatrixPropertiesKHR got[2] = {0};
    uint32_t count = VKF_COUNT(got);

    vkf_put_reply_GetPhysicalDeviceCooperativeMatrixProperties(trip_writer(), &served);
    vkf_assert_success(vkf_get_reply_GetPhysicalDeviceCooperativeMatrixProperties(trip_reader(), NULL, &count, got));
    trip_assert_read();
    assert_int_equal(count, 1);
    assert_int_equal(got[0].MSize, 16);
    assert_int_equal(got[0].KSize, 8);
    assert_int_equal(got[0].ResultType, VK_COMPONENT_TYPE_FLOAT32_KHR);
}

static void chained_flags_decide_what_a_pipeline_reads(VKF_UNUSED void **state)
{
    const VkPipelineCreateFlags2CreateInfo flags = {TYPE(PIPELINE_CREATE_FLAGS_2_CREATE_INFO),
                                                    .flags = VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR |
                                                             VK_PIPELINE_CREATE_2_DERIVATIVE_BIT};
    const VkGraphicsPipelineCreateInfo info = {.pNext = &flags,
                                               .stageCount = 1,
                                               .pStages = GARBAGE,
                                               .pRasterizationState = GARBAGE,
                                               .basePipelineHandle = LIVE};
    VkGraphicsPipelineCreateInfo got = TRIP(VkGraphicsPipelineCreateInfo, &info);

    assert_null(got.pStages);
    assert_ptr_equal(got.basePipelineHandle, LIVE);
}

static const VkDepthClampRangeEXT *range_in_pipeline(VkDepthClampModeEXT mode, const VkDepthClampRangeEXT *range,
                                                     VkDynamicState dynamic)
{
    const VkPipelineViewportDepthClampControlCreateInfoEXT clamp = {
        TYPE(PIPELINE_VIEWPORT_DEPTH_CLAMP_CONTROL_CREATE_INFO_EXT), .depthClampMode = mode, .pDepthClampRange = range};
    const VkGraphicsPipelineCreateInfo info = {
        .pViewportState = &(VkPipelineViewportStateCreateInfo){.pNext = &clamp},
        .pDynamicState = &(VkPipelineDynamicStateCreateInfo){.dynamicStateCount = 1, .pDynamicStates = &dynamic}};
    const VkPipelineViewportDepthClampControlCreateInfoEXT *got =
        TRIP(VkGraphicsPipelineCreateInfo, &info).pViewportState->pNext;

    return got->pDepthClampRange;
}

static void a_depth_clamp_range_is_read_only_when_it_is_the_users_and_static(VKF_UNUSED void **state)
{
    const VkDepthClampModeEXT users = VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT;

    assert_null(range_in_pipeline(VK_DEPTH_CLAMP_MODE_VIEWPORT_RANGE_EXT, GARBAGE, VK_DYNAMIC_STATE_SCISSOR));
    assert_null(range_in_pipeline(users, GARBAGE, VK_DYNAMIC_STATE_DEPTH_CLAMP_RANGE_EXT));
    assert_non_null(range_in_pipeline(users, &(VkDepthClampRangeEXT){0, 1}, VK_DYNAMIC_STATE_SCISSOR));
}
#endif

#define TEST(name) cmocka_unit_test_teardown(name, trip_finish)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(only_an_update_reads_the_source_structure),
        TEST(a_ray_tracing_pipeline_ignores_its_base_and_replay_handles),
        TEST(only_a_write_of_structures_reads_chained_structures),
        TEST(a_descriptor_is_got_from_what_its_type_uses),
        TEST(a_union_is_its_selected_member_alone),
        TEST(dynamic_discard_rectangles_are_not_read),
        TEST(dynamic_sample_locations_are_not_read),
        TEST(attachment_mappings_count_only_for_dynamic_rendering),
        TEST(a_shading_rate_reaches_pipelines_and_subpasses),
        TEST(a_gpus_features_are_asked_for_only_with_their_extension),
        TEST(a_bit_is_offered_only_with_its_extension),
        TEST(a_plane_is_copied_in_a_format_of_its_own),
#ifdef VK_VERSION_1_4
        TEST(cooperative_matrix_shapes_come_back_in_the_callers_array),
        TEST(chained_flags_decide_what_a_pipeline_reads),
        TEST(a_depth_clamp_range_is_read_only_when_it_is_the_users_and_static),
#endif
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
