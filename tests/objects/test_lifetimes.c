/* Pipelines compile, and commands reach the server, after the program has moved on. */
#include <stdlib.h>
#include <string.h>

#include "tests/support/rig.h"

#include "buffer.comp.h"

static const struct vkf_rig_bindings one_buffer = {1, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}, 0};

/* The pipeline adds 1 to a word. */
static void assert_runs(struct vkf_rig_device *device, struct vkf_rig_pipeline model, VkPipeline pipeline)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 4, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    model.handle = pipeline;
    *(uint32_t *)buffer.data = 41;
    vkf_rig_set_buffer(device, &model, 0, buffer.handle);
    vkf_rig_bind(cmd, &model);
    vkCmdDispatch(cmd, 1, 1, 1);
    vkf_rig_end_and_run(device, cmd);
    assert_int_equal(*(uint32_t *)buffer.data, 42);
    vkDestroyPipeline(device->handle, pipeline, NULL);
}

static VkComputePipelineCreateInfo pipeline_info(struct vkf_rig_device *device, VkPipelineLayout layout)
{
    return (VkComputePipelineCreateInfo){
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .module = vkf_rig_shader(device, VKF_SPIRV(buffer_comp)),
                  .pName = "main"},
        .layout = layout,
    };
}

static VkPipelineCache create_cache(struct vkf_rig_device *device, size_t size, const void *data)
{
    const VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, NULL,
                                            VK_PIPELINE_CACHE_CREATE_EXTERNALLY_SYNCHRONIZED_BIT, size, data};
    VkPipelineCache cache;

    vkf_assert_success(vkCreatePipelineCache(device->handle, &info, NULL, &cache));
    vkf_rig_own(device, PIPELINE_CACHE, cache);
    return cache;
}

static VkPipelineLayout twin_layout(struct vkf_rig_device *device, const struct vkf_rig_pipeline *model)
{
    const VkPipelineLayoutCreateInfo info = {
        VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,      NULL, 0, 1, &model->set_layout, 1,
        &(VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, 128}};
    VkPipelineLayout layout;

    vkf_assert_success(vkCreatePipelineLayout(device->handle, &info, NULL, &layout));
    return layout;
}

static void what_a_pipeline_is_made_from_can_go_at_once(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_pipeline model = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &one_buffer);
    VkPipeline pipelines[24];

    for (size_t i = 0; i < VKF_COUNT(pipelines); i++) {
        VkComputePipelineCreateInfo info = pipeline_info(device, twin_layout(device, &model));
        VkPipelineCache cache = create_cache(device, 0, NULL);
        vkf_assert_success(vkCreateComputePipelines(device->handle, cache, 1, &info, NULL, &pipelines[i]));
        vkf_rig_destroy(device, SHADER_MODULE, info.stage.module);
        vkf_rig_destroy(device, PIPELINE_CACHE, cache);
        vkDestroyPipelineLayout(device->handle, info.layout, NULL);
    }
    for (size_t i = VKF_COUNT(pipelines) - 1; i > 1; i--)
        vkDestroyPipeline(device->handle, pipelines[i], NULL);
    assert_runs(device, model, pipelines[1]);
    assert_runs(device, model, pipelines[0]);
}

static void layout_can_go_while_a_command_buffer_records(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &one_buffer);
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 4, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    *(uint32_t *)buffer.data = 1;
    vkf_rig_set_buffer(device, &pipeline, 0, buffer.handle);
    pipeline.layout = twin_layout(device, &pipeline);
    vkf_rig_bind(cmd, &pipeline);
    vkf_rig_push(cmd, &pipeline, &(uint32_t){0}, 4);
    vkCmdDispatch(cmd, 1, 1, 1);
    vkDestroyPipelineLayout(device->handle, pipeline.layout, NULL);
    /* This takes the layout's place in the tables, if that is free. */
    vkf_rig_event(device);
    vkf_rig_end_and_run(device, cmd);
    assert_int_equal(*(uint32_t *)buffer.data, 2);
}

static void cache_data_can_be_read_merged_and_used_again(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_pipeline model = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &one_buffer);
    VkComputePipelineCreateInfo info = pipeline_info(device, model.layout);
    VkPipelineCache cache = create_cache(device, 0, NULL);
    VkPipelineCache merged = create_cache(device, 0, NULL);
    VkPipeline pipelines[2];
    size_t size = 0;

    vkf_assert_success(vkCreateComputePipelines(device->handle, cache, 1, &info, NULL, &pipelines[0]));
    vkf_assert_success(vkMergePipelineCaches(device->handle, merged, 1, &cache));
    vkf_assert_success(vkGetPipelineCacheData(device->handle, merged, &size, NULL));
    assert_true(size >= sizeof(VkPipelineCacheHeaderVersionOne));

    VkPipelineCacheHeaderVersionOne *data = vkf_rig_allocate(size);
    size_t too_small = 3;
    vkf_assert_result(vkGetPipelineCacheData(device->handle, merged, &too_small, data), VK_INCOMPLETE);
    assert_int_equal(too_small, 0);
    vkf_assert_success(vkGetPipelineCacheData(device->handle, merged, &size, data));
    assert_int_equal(data->vendorID, device->properties.vendorID);
    assert_memory_equal(data->pipelineCacheUUID, device->properties.pipelineCacheUUID, VK_UUID_SIZE);
    vkf_assert_success(
        vkCreateComputePipelines(device->handle, create_cache(device, size, data), 1, &info, NULL, &pipelines[1]));
    free(data);
    assert_runs(device, model, pipelines[0]);
    assert_runs(device, model, pipelines[1]);
}

/* The first of the two pipelines must not be compiled, and the second asks for feedback. */
static VkResult create_with_questions(struct vkf_rig_device *device, bool *first_made,
                                      VkPipelineCreationFeedback *feedback)
{
    struct vkf_rig_pipeline model = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &one_buffer);
    VkComputePipelineCreateInfo infos[] = {pipeline_info(device, model.layout), pipeline_info(device, model.layout)};
    VkPipelineCreationFeedback stage;
    const VkPipelineCreationFeedbackCreateInfo question = {VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                           NULL, feedback, 1, &stage};
    VkPipeline pipelines[2];

    infos[0].flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    infos[1].pNext = &question;
    VkResult result = vkCreateComputePipelines(device->handle, VK_NULL_HANDLE, 2, infos, NULL, pipelines);
    *first_made = pipelines[0];
    vkDestroyPipeline(device->handle, pipelines[0], NULL);
    assert_runs(device, model, pipelines[1]);
    return result;
}

static void refusals_and_feedback_equal_native(void **state)
{
    struct vkf_rig_device *native = vkf_rig_open_native(NULL);
    VkPipelineCreationFeedback feedback[2] = {0};
    bool made[2];
    VkResult expected = create_with_questions(native, &made[0], &feedback[0]);

    vkf_rig_close(native);
    vkf_assert_result(create_with_questions(*state, &made[1], &feedback[1]), expected);
    assert_int_equal(made[1], made[0]);
    assert_int_equal(feedback[1].flags, feedback[0].flags);
    assert_int_equal(feedback[1].duration > 0, feedback[0].duration > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(what_a_pipeline_is_made_from_can_go_at_once),
        VKF_RIG_TEST(layout_can_go_while_a_command_buffer_records),
        VKF_RIG_TEST(cache_data_can_be_read_merged_and_used_again),
        VKF_RIG_TEST(refusals_and_feedback_equal_native),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
