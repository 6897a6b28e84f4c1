/* Real calls with garbage in what Vulkan ignores. Following it would crash the program or lose the device. */
#include "tests/support/rig.h"

#include "buffer.comp.h"
#include "cover.vert.h"

#define GARBAGE ((void *)0xdead0)
#define GARBAGE_HANDLE(type) ((type)0xdeadbeef)

/* Only a completion proves that the server took all that came before. */
static void assert_alive(struct vkf_rig_device *device)
{
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
}

static void resources_and_command_buffers_ignore_garbage(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkBaseInStructure unknown = {(VkStructureType)1999999999, NULL};
    const VkBufferCreateInfo buffer_info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                            &unknown,
                                            0,
                                            4,
                                            VK_BUFFER_USAGE_INDEX_BUFFER_BIT,
                                            VK_SHARING_MODE_EXCLUSIVE,
                                            9999,
                                            GARBAGE};
    const VkImageCreateInfo image_info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .pNext = &(VkImageFormatListCreateInfo){VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, NULL, 0, GARBAGE},
        .format = VK_FORMAT_R8_UNORM,
        .extent = {1, 1, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT,
        .queueFamilyIndexCount = 9999,
        .pQueueFamilyIndices = GARBAGE,
    };
    VkCommandBuffer cmd = vkf_rig_command_buffer(device, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    VkCommandBuffer secondary = vkf_rig_command_buffer(device, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    const VkCommandBufferInheritanceInfo inheritance = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                        .renderPass = GARBAGE_HANDLE(VkRenderPass),
                                                        .subpass = 9999,
                                                        .framebuffer = GARBAGE_HANDLE(VkFramebuffer)};
    VkBuffer buffer;
    VkImage image;

    vkf_assert_success(vkCreateBuffer(device->handle, &buffer_info, NULL, &buffer));
    vkf_rig_own(device, BUFFER, buffer);
    vkf_assert_success(vkCreateImage(device->handle, &image_info, NULL, &image));
    vkf_rig_own(device, IMAGE, image);
    vkf_assert_success(vkBeginCommandBuffer(
        secondary, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL, 0, &inheritance}));
    vkf_rig_end(secondary);
    vkf_assert_success(vkBeginCommandBuffer(
        cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL, 0, GARBAGE}));
    vkCmdExecuteCommands(cmd, 1, &secondary);
    vkf_rig_end_and_run(device, cmd);
}

static void layouts_and_framebuffers_ignore_garbage(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_ALL,
                                                  GARBAGE};
    const VkFormat format = VK_FORMAT_R8_UNORM;
    const VkFramebufferAttachmentImageInfo image = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                                    NULL,
                                                    0,
                                                    VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                                    1,
                                                    1,
                                                    1,
                                                    1,
                                                    &format};
    const VkFramebufferAttachmentsCreateInfo images = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, NULL, 1,
                                                       &image};
    const VkFramebufferCreateInfo imageless = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                               &images,
                                               VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT,
                                               vkf_rig_clearing_pass(device, format),
                                               1,
                                               GARBAGE,
                                               1,
                                               1,
                                               1};
    VkDescriptorSetLayout layout;
    VkFramebuffer framebuffer;

    vkf_assert_success(vkCreateDescriptorSetLayout(
        device->handle,
        &(VkDescriptorSetLayoutCreateInfo){VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 1, &binding},
        NULL, &layout));
    vkf_rig_own(device, DESCRIPTOR_SET_LAYOUT, layout);
    vkf_assert_success(vkCreateFramebuffer(device->handle, &imageless, NULL, &framebuffer));
    vkf_rig_own(device, FRAMEBUFFER, framebuffer);
    assert_alive(device);
}

static void caches_and_templates_ignore_garbage(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_bindings bindings = {1, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}, 0};
    const VkPipelineCacheCreateInfo empty = {.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                                             .pInitialData = GARBAGE};
    const VkDescriptorUpdateTemplateCreateInfo of_set = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = 1,
        .pDescriptorUpdateEntries =
            &(VkDescriptorUpdateTemplateEntry){.descriptorCount = 1, .descriptorType = bindings.types[0]},
        .descriptorSetLayout = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &bindings).set_layout,
        .pipelineLayout = GARBAGE_HANDLE(VkPipelineLayout)};
    VkDescriptorUpdateTemplateCreateInfo of_push = of_set;
    VkPipelineCache cache;
    VkDescriptorUpdateTemplate template;

    bindings.flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
    of_push.templateType = VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR;
    of_push.descriptorSetLayout = GARBAGE_HANDLE(VkDescriptorSetLayout);
    of_push.pipelineBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE;
    of_push.pipelineLayout = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &bindings).layout;
    vkf_assert_success(vkCreatePipelineCache(device->handle, &empty, NULL, &cache));
    vkf_rig_own(device, PIPELINE_CACHE, cache);
    for (int push = 0; push < 2; push++) {
        vkf_assert_success(
            vkCreateDescriptorUpdateTemplate(device->handle, push ? &of_push : &of_set, NULL, &template));
        vkf_rig_own(device, DESCRIPTOR_UPDATE_TEMPLATE, template);
    }
    assert_alive(device);
}

static void pipeline_that_discards_ignores_garbage(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkPipelineShaderStageCreateInfo stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                                   .stage = VK_SHADER_STAGE_VERTEX_BIT,
                                                   .module = vkf_rig_shader(device, VKF_SPIRV(cover_vert)),
                                                   .pName = "main"};
    const VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .stageCount = 1,
        .pStages = &stage,
        .pVertexInputState =
            &(VkPipelineVertexInputStateCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO},
        .pInputAssemblyState =
            &(VkPipelineInputAssemblyStateCreateInfo){.sType =
                                                          VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                      .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
        .pTessellationState = GARBAGE,
        .pViewportState = GARBAGE,
        .pRasterizationState = &(
            VkPipelineRasterizationStateCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                                                    .rasterizerDiscardEnable = VK_TRUE,
                                                    .lineWidth = 1},
        .pMultisampleState = GARBAGE,
        .pDepthStencilState = GARBAGE,
        .pColorBlendState = GARBAGE,
        .layout = vkf_rig_graphics_pipeline(device, &(struct vkf_rig_graphics){.vertex = VKF_SPIRV(cover_vert)}).layout,
        .renderPass = vkf_rig_clearing_pass(device, VK_FORMAT_R8_UNORM),
        .basePipelineHandle = GARBAGE_HANDLE(VkPipeline),
    };
    VkPipeline pipeline;

    vkf_assert_success(vkCreateGraphicsPipelines(device->handle, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    vkDestroyPipeline(device->handle, pipeline, NULL);
    assert_alive(device);
}

static VkWriteDescriptorSet careless_write(VkDescriptorSet set, const VkDescriptorBufferInfo *buffer)
{
    return (VkWriteDescriptorSet){.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  .dstSet = set,
                                  .descriptorCount = 1,
                                  .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                  .pImageInfo = GARBAGE,
                                  .pBufferInfo = buffer,
                                  .pTexelBufferView = GARBAGE};
}

/* A push ignores dstSet, which may still name the set of an earlier write, and that set may go before the batch does.
 */
static void descriptor_writes_ignore_garbage_and_stale_sets(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_bindings bindings = {1, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}, 0};
    struct vkf_rig_pipeline ordinary = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &bindings);
    bindings.flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
    struct vkf_rig_pipeline pushing = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &bindings);
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 4, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    const VkDescriptorBufferInfo whole = {buffer.handle, 0, VK_WHOLE_SIZE};
    const VkWriteDescriptorSet writes[] = {careless_write(ordinary.set, &whole),
                                           careless_write(GARBAGE_HANDLE(VkDescriptorSet), &whole)};
    PFN_vkCmdPushDescriptorSetKHR push = VKF_RIG_FUNCTION(device, vkCmdPushDescriptorSetKHR);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    *(uint32_t *)buffer.data = 0;
    vkUpdateDescriptorSets(device->handle, 1, writes, 0, GARBAGE);
    vkf_rig_bind(cmd, &pushing);
    for (size_t i = 0; i < VKF_COUNT(writes); i++) {
        push(cmd, pushing.bind_point, pushing.layout, 0, 1, &writes[i]);
        vkCmdDispatch(cmd, 1, 1, 1);
        vkf_rig_barrier(cmd);
    }
    vkf_rig_destroy(device, DESCRIPTOR_POOL, ordinary.pool);
    vkf_rig_end_and_run(device, cmd);
    assert_int_equal(*(uint32_t *)buffer.data, 2);
}

int main(void)
{
    const struct vkf_rig_options pushing = {.extensions = VKF_STRINGS(VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME)};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(resources_and_command_buffers_ignore_garbage),
        VKF_RIG_TEST(layouts_and_framebuffers_ignore_garbage),
        VKF_RIG_TEST_WITH(caches_and_templates_ignore_garbage, &pushing),
        VKF_RIG_TEST(pipeline_that_discards_ignores_garbage),
        VKF_RIG_TEST_WITH(descriptor_writes_ignore_garbage_and_stale_sets, &pushing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
