/* Device-generated commands, read from mapped memory. */
#include "tests/extensions/kit.h"

#ifdef VK_EXT_device_generated_commands
#include "add.comp.h"
#include "double.comp.h"

enum { DOUBLE, ADD, PIPELINES };

struct sequence {
    uint32_t pipeline, addend;
    VkDispatchIndirectCommand groups;
};

struct scene {
    struct vkf_rig_pipeline pipeline;
    struct vkf_rig_buffer numbers, sequences;
    VkGeneratedCommandsInfoEXT info;
};

static VkIndirectExecutionSetEXT create_set(struct vkf_rig_device *device, struct vkf_rig_pipeline *pipeline)
{
    const VkPipelineCreateFlags2CreateInfo flags = {TYPE(PIPELINE_CREATE_FLAGS_2_CREATE_INFO),
                                                    .flags = VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_EXT};
    pipeline->handle = kit_compute(device, VKF_SPIRV(double_comp), pipeline->layout, 0, &flags);
    const VkIndirectExecutionSetPipelineInfoEXT first = {TYPE(INDIRECT_EXECUTION_SET_PIPELINE_INFO_EXT),
                                                         .initialPipeline = pipeline->handle,
                                                         .maxPipelineCount = PIPELINES};
    const VkIndirectExecutionSetCreateInfoEXT info = {TYPE(INDIRECT_EXECUTION_SET_CREATE_INFO_EXT),
                                                      .type = VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT,
                                                      .info.pPipelineInfo = &first};
    const VkWriteIndirectExecutionSetPipelineEXT second = {
        TYPE(WRITE_INDIRECT_EXECUTION_SET_PIPELINE_EXT), .index = ADD,
        .pipeline = kit_compute(device, VKF_SPIRV(add_comp), pipeline->layout, 0, &flags)};
    VkIndirectExecutionSetEXT set;

    vkf_assert_success(CALL(vkCreateIndirectExecutionSetEXT, device->handle, &info, NULL, &set));
    CALL(vkUpdateIndirectExecutionSetPipelineEXT, device->handle, set, 1, &second);
    kit_annotate(device, INDIRECT_EXECUTION_SET_EXT, set);
    return set;
}

static VkIndirectCommandsLayoutEXT create_layout(struct vkf_rig_device *device, VkPipelineLayout pipeline_layout,
                                                 VkIndirectCommandsLayoutUsageFlagsEXT flags)
{
    const VkIndirectCommandsExecutionSetTokenEXT set = {VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT,
                                                        VK_SHADER_STAGE_COMPUTE_BIT};
    const VkIndirectCommandsPushConstantTokenEXT constant = {{VK_SHADER_STAGE_ALL, 0, sizeof(uint32_t)}};
    const VkIndirectCommandsLayoutTokenEXT tokens[] = {
        {TYPE(INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT), .type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT,
         .data.pExecutionSet = &set, .offset = offsetof(struct sequence, pipeline)},
        {TYPE(INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT), .type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT,
         .data.pPushConstant = &constant, .offset = offsetof(struct sequence, addend)},
        {TYPE(INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT), .type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT,
         .data.pPushConstant = GARBAGE(void *), .offset = offsetof(struct sequence, groups)},
    };
    const VkIndirectCommandsLayoutCreateInfoEXT info = {TYPE(INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT),
                                                        .flags = flags,
                                                        .shaderStages = VK_SHADER_STAGE_COMPUTE_BIT,
                                                        .indirectStride = sizeof(struct sequence),
                                                        .pipelineLayout = pipeline_layout,
                                                        .tokenCount = VKF_COUNT(tokens),
                                                        .pTokens = tokens};
    VkIndirectCommandsLayoutEXT layout;

    vkf_assert_success(CALL(vkCreateIndirectCommandsLayoutEXT, device->handle, &info, NULL, &layout));
    kit_annotate(device, INDIRECT_COMMANDS_LAYOUT_EXT, layout);
    return layout;
}

static void add_preprocess_buffer(struct vkf_rig_device *device, VkGeneratedCommandsInfoEXT *info)
{
    const VkGeneratedCommandsMemoryRequirementsInfoEXT query = {
        TYPE(GENERATED_COMMANDS_MEMORY_REQUIREMENTS_INFO_EXT), .indirectExecutionSet = info->indirectExecutionSet,
        .indirectCommandsLayout = info->indirectCommandsLayout, .maxSequenceCount = info->maxSequenceCount};
    VkMemoryRequirements2 needs = {TYPE(MEMORY_REQUIREMENTS_2)};
    VkBuffer buffer;

    CALL(vkGetGeneratedCommandsMemoryRequirementsEXT, device->handle, &query, &needs);
    assert_int_equal(needs.memoryRequirements.memoryTypeBits, (1u << device->memory.memoryTypeCount) - 1);
    const VkBufferUsageFlags2CreateInfo usage = {TYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO),
                                                 .usage = VK_BUFFER_USAGE_2_PREPROCESS_BUFFER_BIT_EXT | KIT_ADDRESSED};
    const VkBufferCreateInfo create = {TYPE(BUFFER_CREATE_INFO), .pNext = &usage,
                                       .size = needs.memoryRequirements.size};
    vkf_assert_success(vkCreateBuffer(device->handle, &create, NULL, &buffer));
    vkf_rig_own(device, BUFFER, buffer);
    vkGetBufferMemoryRequirements(device->handle, buffer, &needs.memoryRequirements);
    VkDeviceMemory memory = vkf_rig_memory(device, &needs.memoryRequirements, 0, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
    vkf_assert_success(vkBindBufferMemory(device->handle, buffer, memory, 0));
    info->preprocessAddress = kit_address(device, buffer);
    info->preprocessSize = create.size;
}

static struct scene make_scene(struct vkf_rig_device *device, VkIndirectCommandsLayoutUsageFlagsEXT flags)
{
    const struct vkf_rig_bindings bindings = {.count = 1, .types = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}};
    const struct sequence sequence = {DOUBLE, 3, {KIT_NUMBERS, 1, 1}};
    struct scene scene = {.pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(double_comp), &bindings),
                          .numbers = kit_numbers(device, 0),
                          .sequences =
                              kit_upload(device, &sequence, sizeof sequence, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT)};

    vkf_rig_set_buffer(device, &scene.pipeline, 0, scene.numbers.handle);
    scene.info =
        (VkGeneratedCommandsInfoEXT){TYPE(GENERATED_COMMANDS_INFO_EXT), .shaderStages = VK_SHADER_STAGE_COMPUTE_BIT,
                                     .indirectAddress = kit_address(device, scene.sequences.handle),
                                     .indirectAddressSize = sizeof sequence, .maxSequenceCount = 1};
    scene.info.indirectExecutionSet = create_set(device, &scene.pipeline);
    scene.info.indirectCommandsLayout = create_layout(device, scene.pipeline.layout, flags);
    add_preprocess_buffer(device, &scene.info);
    return scene;
}

static void destroy_scene(struct vkf_rig_device *device, const struct scene *scene)
{
    CALL(vkDestroyIndirectCommandsLayoutEXT, device->handle, scene->info.indirectCommandsLayout, NULL);
    CALL(vkDestroyIndirectExecutionSetEXT, device->handle, scene->info.indirectExecutionSet, NULL);
}

static void commands_are_generated_from_what_the_host_last_wrote(void **state)
{
    struct vkf_rig_device *device = *state;
    struct scene scene = make_scene(device, 0);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_rig_bind(cmd, &scene.pipeline);
    CALL(vkCmdExecuteGeneratedCommandsEXT, cmd, VK_FALSE, &scene.info);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(scene.numbers.data, 2, 3);

    *(struct sequence *)scene.sequences.data = (struct sequence){ADD, 10, {KIT_NUMBERS, 1, 1}};
    vkf_rig_submit_and_wait(device, 1, &cmd);
    kit_assert_numbers(scene.numbers.data, 2, 13);
    destroy_scene(device, &scene);
}

static void preprocessing_may_take_its_state_from_a_buffer_that_is_still_recording(void **state)
{
    struct vkf_rig_device *device = *state;
    struct scene scene = make_scene(device, VK_INDIRECT_COMMANDS_LAYOUT_USAGE_EXPLICIT_PREPROCESS_BIT_EXT);
    VkCommandBuffer preprocess = vkf_rig_begin(device);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_rig_bind(cmd, &scene.pipeline);
    CALL(vkCmdPreprocessGeneratedCommandsEXT, preprocess, &scene.info, cmd);
    vkf_rig_end_and_run(device, preprocess);
    CALL(vkCmdExecuteGeneratedCommandsEXT, cmd, VK_TRUE, &scene.info);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(scene.numbers.data, 2, 3);
    destroy_scene(device, &scene);
}

int main(void)
{
    VkPhysicalDeviceMaintenance5Features maintenance = {TYPE(PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES),
                                                        .maintenance5 = VK_TRUE};
    VkPhysicalDeviceDeviceGeneratedCommandsFeaturesEXT generated = {
        TYPE(PHYSICAL_DEVICE_DEVICE_GENERATED_COMMANDS_FEATURES_EXT), .pNext = &maintenance,
        .deviceGeneratedCommands = VK_TRUE};
    const struct vkf_rig_options options = {
        .extensions = VKF_STRINGS("VK_EXT_device_generated_commands", "VK_KHR_maintenance5"), .features = &generated};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(commands_are_generated_from_what_the_host_last_wrote, &options),
        VKF_RIG_TEST_WITH(preprocessing_may_take_its_state_from_a_buffer_that_is_still_recording, &options),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
#endif
