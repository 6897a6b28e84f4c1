/* Acceleration structures, ray queries and ray tracing pipelines, with all their inputs in mapped memory. */
#include "query.comp.h"
#include "tests/extensions/structures.h"
#include "trace.rchit.h"
#include "trace.rgen.h"

enum { RAYS = 2, RECORD_SIZE = 64 };

static const struct vkf_rig_bindings bindings = {
    .count = 2, .types = {VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}};

/* In a submission that runs no shader. */
static void build_all(struct vkf_rig_device *device, const struct scene *scene, float distance, float x)
{
    VkCommandBuffer cmd = vkf_rig_begin(device);

    scene_place_triangle(scene, distance);
    scene_place_instance(scene, &scene->bottom, x);
    structure_build(device, cmd, &scene->bottom);
    structure_build(device, cmd, &scene->top);
    vkf_rig_end_and_run(device, cmd);
}

static void set_scene(struct vkf_rig_device *device, const struct vkf_rig_pipeline *pipeline, const struct scene *scene)
{
    const VkDescriptorUpdateTemplateEntry entry = {.descriptorCount = 1, .descriptorType = bindings.types[0]};
    const VkDescriptorUpdateTemplateCreateInfo info = {
        TYPE(DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO), .descriptorUpdateEntryCount = 1,
        .pDescriptorUpdateEntries = &entry, .descriptorSetLayout = pipeline->set_layout};
    VkDescriptorUpdateTemplate update;

    vkf_assert_success(vkCreateDescriptorUpdateTemplate(device->handle, &info, NULL, &update));
    vkUpdateDescriptorSetWithTemplate(device->handle, pipeline->set, update, &scene->top.handle);
    vkDestroyDescriptorUpdateTemplate(device->handle, update, NULL);
}

static void assert_distances(struct vkf_rig_device *device, const struct scene *scene, uint32_t first, uint32_t second)
{
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(query_comp), &bindings);
    struct vkf_rig_buffer results = kit_numbers(device, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    set_scene(device, &pipeline, scene);
    vkf_rig_set_buffer(device, &pipeline, 1, results.handle);
    vkf_rig_bind(cmd, &pipeline);
    vkCmdDispatch(cmd, RAYS, 1, 1);
    vkf_rig_end_and_run(device, cmd);
    assert_int_equal(((uint32_t *)results.data)[0], first);
    assert_int_equal(((uint32_t *)results.data)[1], second);
}

static void a_build_sees_what_the_host_last_wrote(void **state)
{
    struct vkf_rig_device *device = *state;
    struct scene scene = scene_create(device);

    kit_annotate(device, ACCELERATION_STRUCTURE_KHR, scene.top.handle);
    build_all(device, &scene, 5, 0);
    assert_distances(device, &scene, 5, 0);
    build_all(device, &scene, 8, 10);
    assert_distances(device, &scene, 0, 8);
    scene_destroy(device, &scene);
}

static VkDeviceSize query_size(struct vkf_rig_device *device, const struct structure *structure, VkQueryType type)
{
    const VkQueryPoolCreateInfo info = {TYPE(QUERY_POOL_CREATE_INFO), .queryType = type, .queryCount = 1};
    VkCommandBuffer cmd = vkf_rig_begin(device);
    VkQueryPool pool;
    VkDeviceSize size = 0;

    vkf_assert_success(vkCreateQueryPool(device->handle, &info, NULL, &pool));
    vkf_rig_own(device, QUERY_POOL, pool);
    vkCmdResetQueryPool(cmd, pool, 0, 1);
    CALL(vkCmdWriteAccelerationStructuresPropertiesKHR, cmd, 1, &structure->handle, type, pool, 0);
    vkf_rig_end_and_run(device, cmd);
    vkf_assert_success(
        vkGetQueryPoolResults(device->handle, pool, 0, 1, sizeof size, &size, sizeof size, VK_QUERY_RESULT_64_BIT));
    assert_int_not_equal(size, 0);
    return size;
}

static void assert_stands_in(struct vkf_rig_device *device, const struct scene *scene, const struct structure *copy)
{
    VkCommandBuffer cmd = vkf_rig_begin(device);

    scene_place_instance(scene, copy, 10);
    structure_build(device, cmd, &scene->top);
    vkf_rig_end_and_run(device, cmd);
    assert_distances(device, scene, 0, 5);
    structure_destroy(device, copy);
    scene_destroy(device, scene);
}

static void a_structure_is_compacted_to_its_queried_size(void **state)
{
    struct vkf_rig_device *device = *state;
    struct scene scene = scene_create(device);

    build_all(device, &scene, 5, 0);
    VkDeviceSize size = query_size(device, &scene.bottom, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR);
    struct structure compact = structure_create(device, scene.bottom.type, size);
    const VkCopyAccelerationStructureInfoKHR info = {TYPE(COPY_ACCELERATION_STRUCTURE_INFO_KHR),
                                                     .src = scene.bottom.handle, .dst = compact.handle,
                                                     .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_COMPACT_KHR};
    VkCommandBuffer cmd = vkf_rig_begin(device);
    CALL(vkCmdCopyAccelerationStructureKHR, cmd, &info);
    vkf_rig_end_and_run(device, cmd);
    assert_stands_in(device, &scene, &compact);
}

static void a_serialised_structure_passes_through_the_host(void **state)
{
    struct vkf_rig_device *device = *state;
    struct scene scene = scene_create(device);

    build_all(device, &scene, 5, 0);
    VkDeviceSize size = query_size(device, &scene.bottom, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR);
    struct vkf_rig_buffer saved = vkf_rig_mapped_buffer(device, size, KIT_ADDRESSED);
    const VkCopyAccelerationStructureToMemoryInfoKHR save = {TYPE(COPY_ACCELERATION_STRUCTURE_TO_MEMORY_INFO_KHR),
                                                             .src = scene.bottom.handle,
                                                             .dst.deviceAddress = kit_address(device, saved.handle),
                                                             .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR};
    VkCommandBuffer cmd = vkf_rig_begin(device);
    CALL(vkCmdCopyAccelerationStructureToMemoryKHR, cmd, &save);
    vkf_rig_end_and_run(device, cmd);

    const VkAccelerationStructureVersionInfoKHR version = {TYPE(ACCELERATION_STRUCTURE_VERSION_INFO_KHR),
                                                           .pVersionData = saved.data};
    VkAccelerationStructureCompatibilityKHR compatibility = VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
    CALL(vkGetDeviceAccelerationStructureCompatibilityKHR, device->handle, &version, &compatibility);
    assert_int_equal(compatibility, VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR);

    struct structure loaded = structure_create(device, scene.bottom.type, size);
    const VkCopyMemoryToAccelerationStructureInfoKHR load = {
        TYPE(COPY_MEMORY_TO_ACCELERATION_STRUCTURE_INFO_KHR),
        .src.deviceAddress = kit_address(device, kit_upload(device, saved.data, (size_t)size, 0).handle),
        .dst = loaded.handle, .mode = VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR};
    cmd = vkf_rig_begin(device);
    CALL(vkCmdCopyMemoryToAccelerationStructureKHR, cmd, &load);
    vkf_rig_end_and_run(device, cmd);
    assert_stands_in(device, &scene, &loaded);
}

static VkPipeline create_tracer(struct vkf_rig_device *device, VkPipelineLayout layout)
{
    const uint32_t none = VK_SHADER_UNUSED_KHR;
    const VkStructureType group = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR;
    const VkPipelineShaderStageCreateInfo stages[] = {
        kit_stage(device, VK_SHADER_STAGE_RAYGEN_BIT_KHR, VKF_SPIRV(trace_rgen)),
        kit_stage(device, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR, VKF_SPIRV(trace_rchit)),
    };
    const VkRayTracingShaderGroupCreateInfoKHR groups[] = {
        {group, NULL, VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR, 0, none, none, none, GARBAGE(void *)},
        {group, NULL, VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR, none, 1, none, none, NULL},
    };
    const VkRayTracingPipelineCreateInfoKHR info = {TYPE(RAY_TRACING_PIPELINE_CREATE_INFO_KHR),
                                                    .stageCount = 2,
                                                    .pStages = stages,
                                                    .groupCount = 2,
                                                    .pGroups = groups,
                                                    .maxPipelineRayRecursionDepth = 1,
                                                    .layout = layout,
                                                    .basePipelineHandle = GARBAGE(VkPipeline)};
    VkDeferredOperationKHR operation;
    VkPipeline pipeline;

    vkf_assert_success(CALL(vkCreateDeferredOperationKHR, device->handle, NULL, &operation));
    kit_annotate(device, DEFERRED_OPERATION_KHR, operation);
    VkResult result =
        CALL(vkCreateRayTracingPipelinesKHR, device->handle, operation, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);
    assert_true(result == VK_SUCCESS || result == VK_OPERATION_NOT_DEFERRED_KHR);
    vkf_assert_success(CALL(vkDeferredOperationJoinKHR, device->handle, operation));
    vkf_assert_success(CALL(vkGetDeferredOperationResultKHR, device->handle, operation));
    CALL(vkDestroyDeferredOperationKHR, device->handle, operation, NULL);
    vkf_rig_own(device, PIPELINE, pipeline);
    return pipeline;
}

static void traced_rays_read_the_shader_binding_table_as_it_is_at_submit(void **state)
{
    struct vkf_rig_device *device = *state;
    struct scene scene = scene_create(device);
    struct vkf_rig_buffer results = kit_numbers(device, 0);
    struct vkf_rig_buffer table =
        vkf_rig_mapped_buffer(device, 3 * RECORD_SIZE, VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR | KIT_ADDRESSED);
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR limits = {
        TYPE(PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR)};
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(query_comp), &bindings);

    pipeline.handle = create_tracer(device, pipeline.layout);
    pipeline.bind_point = VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR;
    build_all(device, &scene, 5, 0);
    set_scene(device, &pipeline, &scene);
    vkf_rig_set_buffer(device, &pipeline, 1, results.handle);

    /* The record's data follows the handle, in the room that the query is given. Lavapipe itself clears that. */
    kit_properties(device, &limits);
    uint32_t *addend = (uint32_t *)((char *)table.data + RECORD_SIZE + limits.shaderGroupHandleSize);
    memset(table.data, 0, 3 * RECORD_SIZE);
    *addend = 100;
    for (uint32_t i = 0; i < 2; i++)
        vkf_assert_success(CALL(vkGetRayTracingShaderGroupHandlesKHR, device->handle, pipeline.handle, i, 1,
                                RECORD_SIZE, (char *)table.data + i * RECORD_SIZE));
    if (!device->server)
        *addend = 100;

    VkStridedDeviceAddressRegionKHR regions[4] = {0};
    for (uint32_t i = 0; i < 3; i++)
        regions[i] = (VkStridedDeviceAddressRegionKHR){kit_address(device, table.handle) + i * RECORD_SIZE, RECORD_SIZE,
                                                       RECORD_SIZE};
    VkCommandBuffer cmd = vkf_rig_begin(device);
    vkf_rig_bind(cmd, &pipeline);
    CALL(vkCmdTraceRaysKHR, cmd, &regions[0], &regions[2], &regions[1], &regions[3], RAYS, 1, 1);
    vkf_rig_end_and_run(device, cmd);
    assert_memory_equal(results.data, ((uint32_t[]){105, 0}), sizeof(uint32_t[RAYS]));

    *addend = 200;
    vkf_rig_submit_and_wait(device, 1, &cmd);
    assert_memory_equal(results.data, ((uint32_t[]){205, 0}), sizeof(uint32_t[RAYS]));
    scene_destroy(device, &scene);
}

static void a_host_command_is_refused_by_name(void **state)
{
    struct vkf_rig_device *device = *state;

    vkf_rig_capture_begin();
    VkResult result = CALL(vkCopyAccelerationStructureKHR, device->handle, VK_NULL_HANDLE, GARBAGE(void *));
    char *text = vkf_rig_capture_end();
    vkf_assert_result(result, VK_ERROR_FEATURE_NOT_PRESENT);
    vkf_assert_contains(text, "vkCopyAccelerationStructureKHR needs the feature accelerationStructureHostCommands");
    free(text);
}

int main(void)
{
    VkPhysicalDeviceRayQueryFeaturesKHR queries = {TYPE(PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR), .rayQuery = VK_TRUE};
    VkPhysicalDeviceRayTracingPipelineFeaturesKHR pipelines = {TYPE(PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR),
                                                               .pNext = &queries, .rayTracingPipeline = VK_TRUE};
    VkPhysicalDeviceAccelerationStructureFeaturesKHR structures = {
        TYPE(PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR), .pNext = &pipelines,
        .accelerationStructure = VK_TRUE};
    const struct vkf_rig_options options = {
        .extensions = VKF_STRINGS("VK_KHR_acceleration_structure", "VK_KHR_deferred_host_operations",
                                  "VK_KHR_ray_query", "VK_KHR_ray_tracing_pipeline"),
        .features = &structures};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(a_build_sees_what_the_host_last_wrote, &options),
        VKF_RIG_TEST_WITH(a_structure_is_compacted_to_its_queried_size, &options),
        VKF_RIG_TEST_WITH(a_serialised_structure_passes_through_the_host, &options),
        VKF_RIG_TEST_WITH(traced_rays_read_the_shader_binding_table_as_it_is_at_submit, &options),
        VKF_RIG_TEST_WITH(a_host_command_is_refused_by_name, &options),
    };

    if (vkf_rig_variant()->native)
        cmocka_set_skip_filter("*_refused_*");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
