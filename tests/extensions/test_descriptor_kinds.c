/* Descriptor buffers and mutable descriptors. No shader here uses an address, and yet mapped memory stays exact. */
#include "double.comp.h"
#include "double_texels.comp.h"
#include "tests/extensions/kit.h"

static const VkBufferUsageFlags descriptor_usage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | KIT_ADDRESSED;

struct scene {
    struct vkf_rig_pipeline pipeline;
    struct vkf_rig_buffer descriptors;
    void *descriptor;
    size_t descriptor_size;
};

static struct scene make_scene(struct vkf_rig_device *device, VkDescriptorType type, struct vkf_rig_spirv spirv)
{
    const struct vkf_rig_bindings bindings = {1, {type}, VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT};
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes = {TYPE(PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT)};
    struct scene scene = {.pipeline = kit_layout(device, &bindings, NULL)};
    VkDeviceSize size;
    VkDeviceSize offset;

    scene.pipeline.handle =
        kit_compute(device, spirv, scene.pipeline.layout, VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT, NULL);
    CALL(vkGetDescriptorSetLayoutSizeEXT, device->handle, scene.pipeline.set_layout, &size);
    CALL(vkGetDescriptorSetLayoutBindingOffsetEXT, device->handle, scene.pipeline.set_layout, 0, &offset);
    scene.descriptors = vkf_rig_mapped_buffer(device, size, descriptor_usage);
    scene.descriptor = (char *)scene.descriptors.data + offset;
    kit_properties(device, &sizes);
    scene.descriptor_size = type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ? sizes.storageImageDescriptorSize
                                                                     : sizes.robustStorageBufferDescriptorSize;
    return scene;
}

static void record(struct vkf_rig_device *device, VkCommandBuffer cmd, const struct scene *scene, uint32_t height)
{
    const VkDescriptorBufferBindingInfoEXT binding = {TYPE(DESCRIPTOR_BUFFER_BINDING_INFO_EXT),
                                                      .address = kit_address(device, scene->descriptors.handle),
                                                      .usage = descriptor_usage};

    vkf_rig_bind(cmd, &scene->pipeline);
    CALL(vkCmdBindDescriptorBuffersEXT, cmd, 1, &binding);
    CALL(vkCmdSetDescriptorBufferOffsetsEXT, cmd, VK_PIPELINE_BIND_POINT_COMPUTE, scene->pipeline.layout, 0, 1,
         &(uint32_t){0}, &(VkDeviceSize){0});
    vkf_rig_push(cmd, &scene->pipeline, &(uint32_t){1}, sizeof(uint32_t));
    vkCmdDispatch(cmd, KIT_NUMBERS / height, height, 1);
}

static void describe_buffer(struct vkf_rig_device *device, const struct scene *scene,
                            const struct vkf_rig_buffer *buffer)
{
    const VkDescriptorAddressInfoEXT range = {TYPE(DESCRIPTOR_ADDRESS_INFO_EXT),
                                              .address = kit_address(device, buffer->handle), .range = buffer->size};
    const VkDescriptorGetInfoEXT info = {TYPE(DESCRIPTOR_GET_INFO_EXT), .type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                         .data.pStorageBuffer = &range};

    CALL(vkGetDescriptorEXT, device->handle, &info, scene->descriptor_size, scene->descriptor);
}

static void a_descriptor_rewritten_between_submits_takes_effect(void **state)
{
    struct vkf_rig_device *device = *state;
    struct scene scene = make_scene(device, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VKF_SPIRV(double_comp));
    struct vkf_rig_buffer first = kit_numbers(device, KIT_ADDRESSED);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    describe_buffer(device, &scene, &first);
    record(device, cmd, &scene, 1);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(first.data, 2, 1);

    struct vkf_rig_buffer second = kit_numbers(device, KIT_ADDRESSED);
    describe_buffer(device, &scene, &second);
    vkf_rig_submit_and_wait(device, 1, &cmd);
    kit_assert_numbers(first.data, 2, 1);
    kit_assert_numbers(second.data, 2, 1);
}

static void a_secondary_reaches_memory_through_its_descriptor_buffer(void **state)
{
    struct vkf_rig_device *device = *state;
    struct scene scene = make_scene(device, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VKF_SPIRV(double_comp));
    struct vkf_rig_buffer numbers = kit_numbers(device, KIT_ADDRESSED);
    VkCommandBuffer secondary = vkf_rig_command_buffer(device, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    const VkCommandBufferInheritanceInfo inheritance = {TYPE(COMMAND_BUFFER_INHERITANCE_INFO)};
    const VkCommandBufferBeginInfo begin = {TYPE(COMMAND_BUFFER_BEGIN_INFO), .pInheritanceInfo = &inheritance};

    describe_buffer(device, &scene, &numbers);
    vkf_assert_success(vkBeginCommandBuffer(secondary, &begin));
    record(device, secondary, &scene, 1);
    vkf_assert_success(vkEndCommandBuffer(secondary));

    VkCommandBuffer cmd = vkf_rig_begin(device);
    vkCmdExecuteCommands(cmd, 1, &secondary);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(numbers.data, 2, 1);
}

static void a_mapped_image_is_reached_through_its_descriptor(void **state)
{
    struct vkf_rig_device *device = *state;
    struct scene scene = make_scene(device, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VKF_SPIRV(double_texels_comp));
    struct vkf_rig_image image = kit_linear_image(device, VK_IMAGE_USAGE_STORAGE_BIT);
    void *mapped = kit_map_image(device, &image);
    const VkDescriptorImageInfo view = {GARBAGE(VkSampler), image.view, VK_IMAGE_LAYOUT_GENERAL};
    const VkDescriptorGetInfoEXT info = {TYPE(DESCRIPTOR_GET_INFO_EXT), .type = VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
                                         .data.pStorageImage = &view};
    uint32_t numbers[KIT_NUMBERS];
    VkCommandBuffer cmd = vkf_rig_begin(device);

    CALL(vkGetDescriptorEXT, device->handle, &info, scene.descriptor_size, scene.descriptor);
    kit_count_up(numbers);
    kit_move_texels(device, &image, mapped, numbers, true);
    record(device, cmd, &scene, KIT_SIDE);
    vkf_rig_end_and_run(device, cmd);
    kit_move_texels(device, &image, mapped, numbers, false);
    kit_assert_numbers(numbers, 2, 0);
}

static void a_layout_and_a_descriptor_cost_one_round_trip_each(void **state)
{
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    const struct vkf_rig_bindings bindings = {
        3, {type, type, type}, VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT};
    VkDeviceSize size;
    VkDeviceSize offsets[3];

    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(*state);
    struct scene scene = make_scene(device, type, VKF_SPIRV(double_comp));
    struct vkf_rig_buffer numbers = kit_numbers(device, KIT_ADDRESSED);
    VkDescriptorSetLayout layout = kit_layout(device, &bindings, NULL).set_layout;
    CALL(vkGetDescriptorSetLayoutSizeEXT, device->handle, layout, &size);
    for (uint32_t i = 0; i < bindings.count; i++) {
        CALL(vkGetDescriptorSetLayoutBindingOffsetEXT, device->handle, layout, i, &offsets[i]);
        assert_true(offsets[i] == i * scene.descriptor_size && offsets[i] < size);
        describe_buffer(device, &scene, &numbers);
    }
    vkf_rig_close(device);

    struct vkf_rig_stats stats = vkf_rig_stats_end();
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkGetDescriptorSetLayoutSizeEXT"), 2);
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkGetDescriptorSetLayoutBindingOffsetEXT"), 0);
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkGetDescriptorEXT"), 1);
}

/* The worker holds each predicted descriptor against the driver's own, and a shader uses the last. */
static void like_layouts_and_ranges_of_one_size_share_a_round_trip_each(void **state)
{
    enum { RANGES = 20, STRIDE = 1024 };
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;

    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(*state);
    make_scene(device, type, VKF_SPIRV(double_comp));
    struct scene scene = make_scene(device, type, VKF_SPIRV(double_comp));
    struct vkf_rig_buffer numbers = kit_numbers(device, KIT_ADDRESSED);
    struct vkf_rig_buffer other = vkf_rig_local_buffer(device, RANGES * STRIDE + numbers.size, KIT_ADDRESSED);
    for (uint32_t i = 0; i < RANGES; i++) {
        const VkDescriptorAddressInfoEXT range = {TYPE(DESCRIPTOR_ADDRESS_INFO_EXT),
                                                  .address = kit_address(device, other.handle) + i * STRIDE,
                                                  .range = numbers.size};
        const VkDescriptorGetInfoEXT info = {TYPE(DESCRIPTOR_GET_INFO_EXT), .type = type,
                                             .data.pStorageBuffer = &range};
        CALL(vkGetDescriptorEXT, device->handle, &info, scene.descriptor_size, scene.descriptor);
    }
    describe_buffer(device, &scene, &numbers);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    record(device, cmd, &scene, 1);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(numbers.data, 2, 1);
    vkf_rig_close(device);

    struct vkf_rig_stats stats = vkf_rig_stats_end();
    if (!vkf_rig_disabled("async")) {
        assert_int_equal(vkf_rig_round_trips_of(&stats, "vkGetDescriptorSetLayoutSizeEXT"),
                         1 + vkf_rig_disabled("caches"));
        assert_int_equal(vkf_rig_round_trips_of(&stats, "vkGetDescriptorEXT"), 1 + vkf_rig_disabled("caches") * RANGES);
    }
}

static void a_mutable_descriptor_reaches_what_was_last_written_to_it(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkDescriptorType types[] = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER};
    const VkMutableDescriptorTypeCreateInfoEXT lists = {
        TYPE(MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT), .mutableDescriptorTypeListCount = 1,
        .pMutableDescriptorTypeLists = &(VkMutableDescriptorTypeListEXT){VKF_COUNT(types), types}};
    struct vkf_rig_pipeline pipeline =
        kit_layout(device, &(struct vkf_rig_bindings){.count = 1, .types = {VK_DESCRIPTOR_TYPE_MUTABLE_EXT}}, &lists);
    const VkDescriptorPoolCreateInfo pool = {TYPE(DESCRIPTOR_POOL_CREATE_INFO), .pNext = &lists, .maxSets = 1,
                                             .poolSizeCount = 1,
                                             .pPoolSizes = &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_MUTABLE_EXT, 1}};
    VkDescriptorSetAllocateInfo set = {TYPE(DESCRIPTOR_SET_ALLOCATE_INFO), .descriptorSetCount = 1,
                                       .pSetLayouts = &pipeline.set_layout};
    struct vkf_rig_buffer numbers = kit_numbers(device, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT);

    vkf_assert_success(vkCreateDescriptorPool(device->handle, &pool, NULL, &set.descriptorPool));
    vkf_rig_own(device, DESCRIPTOR_POOL, set.descriptorPool);
    vkf_assert_success(vkAllocateDescriptorSets(device->handle, &set, &pipeline.set));
    for (size_t i = 0; i < VKF_COUNT(types); i++) {
        pipeline.bindings.types[0] = types[i];
        vkf_rig_set_buffer(device, &pipeline, 0, numbers.handle);
    }
    pipeline.handle = kit_compute(device, VKF_SPIRV(double_comp), pipeline.layout, 0, NULL);

    VkCommandBuffer cmd = vkf_rig_begin(device);
    vkf_rig_bind(cmd, &pipeline);
    vkf_rig_push(cmd, &pipeline, &(uint32_t){3}, sizeof(uint32_t));
    vkCmdDispatch(cmd, KIT_NUMBERS, 1, 1);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(numbers.data, 2, 3);
}

int main(void)
{
    VkPhysicalDeviceMutableDescriptorTypeFeaturesEXT mutable = {
        TYPE(PHYSICAL_DEVICE_MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT), .mutableDescriptorType = VK_TRUE};
    VkPhysicalDeviceDescriptorBufferFeaturesEXT buffers = {TYPE(PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT),
                                                           .pNext = &mutable, .descriptorBuffer = VK_TRUE};
    struct vkf_rig_options options = {
        .extensions = VKF_STRINGS("VK_EXT_descriptor_buffer", "VK_EXT_mutable_descriptor_type"), .features = &buffers};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(a_descriptor_rewritten_between_submits_takes_effect, &options),
        VKF_RIG_TEST_WITH(a_secondary_reaches_memory_through_its_descriptor_buffer, &options),
        VKF_RIG_TEST_WITH(a_mapped_image_is_reached_through_its_descriptor, &options),
        cmocka_unit_test_prestate(a_layout_and_a_descriptor_cost_one_round_trip_each, &options),
        cmocka_unit_test_prestate(like_layouts_and_ranges_of_one_size_share_a_round_trip_each, &options),
        VKF_RIG_TEST_WITH(a_mutable_descriptor_reaches_what_was_last_written_to_it, &options),
    };

    if (vkf_rig_variant()->native)
        cmocka_set_skip_filter("*_round_trip_*");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
