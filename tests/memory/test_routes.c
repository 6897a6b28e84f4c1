/* Each way for a shader to reach mapped memory. Every route adds 1 to a row of words in the middle of an allocation. */
#include "tests/support/rig.h"

#include "address.comp.h"
#include "buffer.comp.h"
#include "image.comp.h"
#include "texels.comp.h"

/* The row lies further into the buffer than the driver looks beyond what it must. */
enum { WORDS = 64, ROW_SIZE = WORDS * sizeof(uint32_t), BUFFER_START = 40 << 10, ROW_START = 36 << 10 };

struct scene {
    struct vkf_rig_device *device;
    VkDeviceMemory memory;
    VkBuffer buffer;
    VkDescriptorBufferInfo row;
    uint32_t *words;
    VkCommandBuffer cmd;
};

static struct scene set_scene(struct vkf_rig_device *device, VkDeviceSize allocation_size, uint32_t types)
{
    struct scene s = {.device = device, .cmd = vkf_rig_begin(device)};
    VkMemoryRequirements needs;
    void *mapped;

    s.buffer = vkf_rig_unbound_buffer(device, ROW_START + ROW_SIZE,
                                      VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                                          VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    vkGetBufferMemoryRequirements(device->handle, s.buffer, &needs);
    needs.size = allocation_size;
    needs.memoryTypeBits &= types;
    s.memory = vkf_rig_memory(device, &needs, VKF_RIG_MAPPABLE, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
    vkf_assert_success(vkBindBufferMemory(device->handle, s.buffer, s.memory, BUFFER_START));
    vkf_assert_success(vkMapMemory(device->handle, s.memory, BUFFER_START + ROW_START, VK_WHOLE_SIZE, 0, &mapped));
    s.words = mapped;
    s.row = (VkDescriptorBufferInfo){s.buffer, ROW_START, ROW_SIZE};
    return s;
}

/* With a compared and a tracked allocation, and twice each: the second submit sends no commands. */
static void check_route(struct vkf_rig_device *device, void (*record)(struct scene *s), uint32_t types)
{
    for (VkDeviceSize size = VKF_KIB(120); size < VKF_MIB(1); size *= 4) {
        struct scene s = set_scene(device, size, types);
        record(&s);
        vkf_rig_end(s.cmd);
        for (uint32_t round = 1; round <= 2; round++) {
            for (uint32_t i = 0; i < WORDS; i++)
                s.words[i] = round * 1000 + i;
            vkf_rig_submit_and_wait(device, 1, &s.cmd);
            for (uint32_t i = 0; i < WORDS; i++)
                assert_int_equal(s.words[i], round * 1000 + i + 1);
        }
    }
}

#define ROUTE(name) ROUTE_IN(name, UINT32_MAX)
#define ROUTE_IN(name, types)                                                                                          \
    static void record_##name(struct scene *s);                                                                        \
    static void name(void **state)                                                                                     \
    {                                                                                                                  \
        check_route(*state, record_##name, types);                                                                     \
    }                                                                                                                  \
    static void record_##name(struct scene *s)

static struct vkf_rig_pipeline buffer_pipeline(struct scene *s, VkDescriptorType type,
                                               VkDescriptorSetLayoutCreateFlags flags)
{
    return vkf_rig_compute_pipeline(s->device, VKF_SPIRV(buffer_comp), &(struct vkf_rig_bindings){1, {type}, flags});
}

static VkWriteDescriptorSet write_for(const struct scene *s, const struct vkf_rig_pipeline *pipeline)
{
    return (VkWriteDescriptorSet){.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  .dstSet = pipeline->set,
                                  .descriptorCount = 1,
                                  .descriptorType = pipeline->bindings.types[0],
                                  .pBufferInfo = &s->row};
}

static struct vkf_rig_pipeline pipeline_for_row(struct scene *s, VkDescriptorType type)
{
    struct vkf_rig_pipeline pipeline = buffer_pipeline(s, type, 0);
    VkWriteDescriptorSet write = write_for(s, &pipeline);

    vkUpdateDescriptorSets(s->device->handle, 1, &write, 0, NULL);
    return pipeline;
}

static void dispatch(VkCommandBuffer cmd, struct vkf_rig_pipeline pipeline)
{
    vkf_rig_bind(cmd, &pipeline);
    vkCmdDispatch(cmd, WORDS, 1, 1);
}

ROUTE(storage_buffer_reaches_a_mapping)
{
    dispatch(s->cmd, pipeline_for_row(s, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER));
}

ROUTE(dynamic_offset_reaches_a_mapping)
{
    s->row.offset = 0;
    struct vkf_rig_pipeline pipeline = pipeline_for_row(s, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC);

    vkCmdBindPipeline(s->cmd, pipeline.bind_point, pipeline.handle);
    vkCmdBindDescriptorSets(s->cmd, pipeline.bind_point, pipeline.layout, 0, 1, &pipeline.set, 1,
                            &(uint32_t){ROW_START});
    vkCmdDispatch(s->cmd, WORDS, 1, 1);
}

ROUTE(secondary_reaches_a_mapping)
{
    const VkCommandBufferInheritanceInfo nothing = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO};
    const VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL, 0, &nothing};
    VkCommandBuffer secondary = vkf_rig_command_buffer(s->device, VK_COMMAND_BUFFER_LEVEL_SECONDARY);

    vkf_assert_success(vkBeginCommandBuffer(secondary, &info));
    dispatch(secondary, pipeline_for_row(s, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER));
    vkf_rig_end(secondary);
    vkCmdExecuteCommands(s->cmd, 1, &secondary);
}

ROUTE(copied_descriptor_reaches_a_mapping)
{
    struct vkf_rig_pipeline pipeline = buffer_pipeline(s, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 0);
    const VkCopyDescriptorSet copy = {.sType = VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET,
                                      .srcSet = pipeline_for_row(s, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER).set,
                                      .dstSet = pipeline.set,
                                      .descriptorCount = 1};

    vkUpdateDescriptorSets(s->device->handle, 0, NULL, 1, &copy);
    dispatch(s->cmd, pipeline);
}

/* Its data is a struct scene. */
static VkDescriptorUpdateTemplate template_for(struct scene *s, const struct vkf_rig_pipeline *pipeline)
{
    const VkDescriptorUpdateTemplateEntry entry = {
        0, 0, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, offsetof(struct scene, row), 0};
    const VkDescriptorUpdateTemplateCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        .descriptorUpdateEntryCount = 1,
        .pDescriptorUpdateEntries = &entry,
        .templateType = pipeline->set ? VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET
                                      : VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR,
        .descriptorSetLayout = pipeline->set_layout,
        .pipelineBindPoint = pipeline->bind_point,
        .pipelineLayout = pipeline->layout,
    };
    VkDescriptorUpdateTemplate handle;

    vkf_assert_success(vkCreateDescriptorUpdateTemplate(s->device->handle, &info, NULL, &handle));
    vkf_rig_own(s->device, DESCRIPTOR_UPDATE_TEMPLATE, handle);
    return handle;
}

ROUTE(template_reaches_a_mapping)
{
    struct vkf_rig_pipeline pipeline = buffer_pipeline(s, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 0);

    vkUpdateDescriptorSetWithTemplate(s->device->handle, pipeline.set, template_for(s, &pipeline), s);
    dispatch(s->cmd, pipeline);
}

static struct vkf_rig_pipeline pushing_pipeline(struct scene *s)
{
    if (!vkf_rig_has_extension(s->device, VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME))
        skip();
    return buffer_pipeline(s, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                           VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
}

ROUTE(push_descriptor_reaches_a_mapping)
{
    struct vkf_rig_pipeline pipeline = pushing_pipeline(s);
    VkWriteDescriptorSet write = write_for(s, &pipeline);

    VKF_RIG_FUNCTION(s->device, vkCmdPushDescriptorSetKHR)(s->cmd, pipeline.bind_point, pipeline.layout, 0, 1, &write);
    dispatch(s->cmd, pipeline);
}

ROUTE(pushed_template_reaches_a_mapping)
{
    struct vkf_rig_pipeline pipeline = pushing_pipeline(s);
    PFN_vkCmdPushDescriptorSetWithTemplateKHR push = VKF_RIG_FUNCTION(s->device, vkCmdPushDescriptorSetWithTemplateKHR);

    push(s->cmd, template_for(s, &pipeline), pipeline.layout, 0, s);
    dispatch(s->cmd, pipeline);
}

ROUTE(descriptor_updated_after_bind_reaches_a_mapping)
{
    VkPhysicalDeviceVulkan12Features features = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};

    vkGetPhysicalDeviceFeatures2(
        s->device->physical,
        &(VkPhysicalDeviceFeatures2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &features});
    if (!features.descriptorBindingStorageBufferUpdateAfterBind)
        skip();
    struct vkf_rig_pipeline pipeline = buffer_pipeline(s, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                                       VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT);
    VkWriteDescriptorSet write = write_for(s, &pipeline);

    vkf_rig_set_buffer(s->device, &pipeline, 0,
                       vkf_rig_mapped_buffer(s->device, ROW_SIZE, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT).handle);
    dispatch(s->cmd, pipeline);
    vkUpdateDescriptorSets(s->device->handle, 1, &write, 0, NULL);
}

ROUTE(texel_buffer_reaches_a_mapping)
{
    const VkBufferViewCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, NULL, 0, s->buffer, VK_FORMAT_R32_UINT, ROW_START, VK_WHOLE_SIZE};
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(
        s->device, VKF_SPIRV(texels_comp), &(struct vkf_rig_bindings){1, {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER}, 0});
    VkWriteDescriptorSet write = write_for(s, &pipeline);
    VkBufferView view;

    vkf_assert_success(vkCreateBufferView(s->device->handle, &info, NULL, &view));
    vkf_rig_own(s->device, BUFFER_VIEW, view);
    write.pTexelBufferView = &view;
    vkUpdateDescriptorSets(s->device->handle, 1, &write, 0, NULL);
    dispatch(s->cmd, pipeline);
}

ROUTE_IN(linear_storage_image_reaches_a_mapping, vkf_rig_linear_image_types(*state))
{
    struct vkf_rig_image image = vkf_rig_linear_image(s->device, VK_FORMAT_R32_UINT, WORDS, 1,
                                                      VK_IMAGE_USAGE_STORAGE_BIT, s->memory, BUFFER_START + ROW_START);
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(
        s->device, VKF_SPIRV(image_comp), &(struct vkf_rig_bindings){1, {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE}, 0});

    vkf_rig_set_image(s->device, &pipeline, 0, image.view, VK_NULL_HANDLE);
    dispatch(s->cmd, pipeline);
}

ROUTE(device_address_reaches_a_mapping)
{
    const VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, s->buffer};
    VkDeviceAddress address = vkGetBufferDeviceAddress(s->device->handle, &info) + ROW_START;
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(s->device, VKF_SPIRV(address_comp), NULL);

    vkf_rig_push(s->cmd, &pipeline, &address, sizeof address);
    dispatch(s->cmd, pipeline);
}

int main(void)
{
    /* SwiftShader alone has update-after-bind, and lavapipe alone push descriptors. */
    const struct vkf_rig_options pushing = {.extensions = VKF_STRINGS(VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME)};
    const struct vkf_rig_options *options = vkf_rig_variant()->driver == &vkf_rig_swiftshader ? NULL : &pushing;
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(storage_buffer_reaches_a_mapping),
        VKF_RIG_TEST(dynamic_offset_reaches_a_mapping),
        VKF_RIG_TEST(secondary_reaches_a_mapping),
        VKF_RIG_TEST(copied_descriptor_reaches_a_mapping),
        VKF_RIG_TEST(template_reaches_a_mapping),
        VKF_RIG_TEST_WITH(push_descriptor_reaches_a_mapping, options),
        VKF_RIG_TEST_WITH(pushed_template_reaches_a_mapping, options),
        VKF_RIG_TEST(descriptor_updated_after_bind_reaches_a_mapping),
        VKF_RIG_TEST(texel_buffer_reaches_a_mapping),
        VKF_RIG_TEST(linear_storage_image_reaches_a_mapping),
        VKF_RIG_TEST(device_address_reaches_a_mapping),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
