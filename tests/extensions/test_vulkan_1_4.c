/* The calls and structures that Vulkan 1.4 brought into the core, and those of maintenance7. */
#include "tests/extensions/kit.h"

#ifdef VK_VERSION_1_4
#include "cover.vert.h"
#include "double.comp.h"
#include "double_at.comp.h"
#include "double_input.frag.h"
#include "paint.frag.h"

static const struct vkf_rig_bindings one_buffer = {.count = 1, .types = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}};

static void push_constants(VkCommandBuffer cmd, VkPipelineLayout layout, const void *values, uint32_t size)
{
    vkCmdPushConstants2(cmd,
                        &(VkPushConstantsInfo){TYPE(PUSH_CONSTANTS_INFO), .layout = layout,
                                               .stageFlags = VK_SHADER_STAGE_ALL, .size = size, .pValues = values});
}

static void dispatch(VkCommandBuffer cmd, const struct vkf_rig_pipeline *pipeline, uint32_t addend)
{
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline->handle);
    push_constants(cmd, pipeline->layout, &addend, sizeof addend);
    vkCmdDispatch(cmd, KIT_NUMBERS, 1, 1);
}

static void sets_bound_by_structure_reach_mapped_memory(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(double_comp), &one_buffer);
    struct vkf_rig_buffer numbers = kit_numbers(device, 0);
    const VkBindDescriptorSetsInfo sets = {TYPE(BIND_DESCRIPTOR_SETS_INFO),  .stageFlags = VK_SHADER_STAGE_COMPUTE_BIT,
                                           .layout = pipeline.layout,        .descriptorSetCount = 1,
                                           .pDescriptorSets = &pipeline.set, .pDynamicOffsets = GARBAGE(void *)};
    VkCommandBuffer cmd = vkf_rig_begin(device);

    assert_true(device->properties.apiVersion >= VK_API_VERSION_1_4);
    vkf_rig_set_buffer(device, &pipeline, 0, numbers.handle);
    vkCmdBindDescriptorSets2(cmd, &sets);
    dispatch(cmd, &pipeline, 5);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(numbers.data, 2, 5);
}

static void descriptors_pushed_by_structure_reach_mapped_memory(void **state)
{
    struct vkf_rig_device *device = *state;
    const struct vkf_rig_bindings pushed = {
        1, {one_buffer.types[0]}, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT};
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(double_comp), &pushed);
    struct vkf_rig_buffer first = kit_numbers(device, 0);
    struct vkf_rig_buffer second = kit_numbers(device, 0);
    const VkWriteDescriptorSet write = {TYPE(WRITE_DESCRIPTOR_SET), .dstSet = GARBAGE(VkDescriptorSet),
                                        .descriptorCount = 1, .descriptorType = pushed.types[0],
                                        .pBufferInfo = &(VkDescriptorBufferInfo){first.handle, 0, VK_WHOLE_SIZE}};
    const VkDescriptorUpdateTemplateEntry entry = {.descriptorCount = 1, .descriptorType = pushed.types[0]};
    const VkDescriptorUpdateTemplateCreateInfo info = {TYPE(DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO),
                                                       .descriptorUpdateEntryCount = 1,
                                                       .pDescriptorUpdateEntries = &entry,
                                                       .templateType =
                                                           VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS,
                                                       .pipelineBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE,
                                                       .pipelineLayout = pipeline.layout};
    VkPushDescriptorSetWithTemplateInfo templated = {
        TYPE(PUSH_DESCRIPTOR_SET_WITH_TEMPLATE_INFO), .layout = pipeline.layout,
        .pData = &(VkDescriptorBufferInfo){second.handle, 0, VK_WHOLE_SIZE}};
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_assert_success(
        vkCreateDescriptorUpdateTemplate(device->handle, &info, NULL, &templated.descriptorUpdateTemplate));
    vkf_rig_own(device, DESCRIPTOR_UPDATE_TEMPLATE, templated.descriptorUpdateTemplate);
    vkCmdPushDescriptorSet2(cmd, &(VkPushDescriptorSetInfo){TYPE(PUSH_DESCRIPTOR_SET_INFO),
                                                            .stageFlags = VK_SHADER_STAGE_COMPUTE_BIT,
                                                            .layout = pipeline.layout, .descriptorWriteCount = 1,
                                                            .pDescriptorWrites = &write});
    dispatch(cmd, &pipeline, 1);
    vkCmdPushDescriptorSetWithTemplate2(cmd, &templated);
    dispatch(cmd, &pipeline, 2);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(first.data, 2, 1);
    kit_assert_numbers(second.data, 2, 2);
}

/* Its usage is in the chain alone. Also binds with a status, and maps by structure. */
static struct vkf_rig_buffer buffer_with_wide_usage(struct vkf_rig_device *device)
{
    const VkBufferUsageFlags2CreateInfo usage = {TYPE(BUFFER_USAGE_FLAGS_2_CREATE_INFO),
                                                 .usage = KIT_STORAGE | KIT_ADDRESSED};
    const VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), .pNext = &usage, .size = sizeof(uint32_t[KIT_NUMBERS])};
    struct vkf_rig_buffer buffer = {.size = info.size};
    VkMemoryRequirements needs;
    VkResult status = VK_ERROR_UNKNOWN;

    vkf_assert_success(vkCreateBuffer(device->handle, &info, NULL, &buffer.handle));
    vkf_rig_own(device, BUFFER, buffer.handle);
    vkGetBufferMemoryRequirements(device->handle, buffer.handle, &needs);
    buffer.memory = vkf_rig_memory(device, &needs, VKF_RIG_MAPPABLE, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
    const VkBindBufferMemoryInfo bind = {TYPE(BIND_BUFFER_MEMORY_INFO),
                                         .pNext = &(VkBindMemoryStatus){TYPE(BIND_MEMORY_STATUS), .pResult = &status},
                                         .buffer = buffer.handle, .memory = buffer.memory};
    vkf_assert_success(vkBindBufferMemory2(device->handle, 1, &bind));
    vkf_assert_success(status);
    const VkMemoryMapInfo map = {TYPE(MEMORY_MAP_INFO), .memory = buffer.memory, .size = VK_WHOLE_SIZE};
    vkf_assert_success(vkMapMemory2(device->handle, &map, &buffer.data));
    return buffer;
}

static void an_inline_module_reaches_a_buffer_whose_usage_is_chained(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer numbers = buffer_with_wide_usage(device);
    const VkDeviceAddress address = kit_address(device, numbers.handle);
    const VkShaderModuleCreateInfo code = {TYPE(SHADER_MODULE_CREATE_INFO), .codeSize = sizeof double_at_comp,
                                           .pCode = double_at_comp};
    /* The chained flags replace the structure's own, so this is no derivative. */
    const VkComputePipelineCreateInfo info = {
        TYPE(COMPUTE_PIPELINE_CREATE_INFO),
        .pNext = &(VkPipelineCreateFlags2CreateInfo){TYPE(PIPELINE_CREATE_FLAGS_2_CREATE_INFO),
                                                     .flags = VK_PIPELINE_CREATE_2_ALLOW_DERIVATIVES_BIT},
        .flags = VK_PIPELINE_CREATE_DERIVATIVE_BIT,
        .stage = {TYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), .pNext = &code, .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                  .pName = "main"},
        .layout = kit_layout(device, &(struct vkf_rig_bindings){0}, NULL).layout,
        .basePipelineHandle = GARBAGE(VkPipeline)};
    VkCommandBuffer cmd = vkf_rig_begin(device);
    VkPipeline pipeline;

    vkf_assert_success(vkCreateComputePipelines(device->handle, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    vkf_rig_own(device, PIPELINE, pipeline);
    kit_count_up(numbers.data);
    vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    push_constants(cmd, info.layout, &address, sizeof address);
    vkCmdDispatch(cmd, KIT_NUMBERS, 1, 1);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_numbers(numbers.data, 2, 0);
    vkf_assert_success(
        vkUnmapMemory2(device->handle, &(VkMemoryUnmapInfo){TYPE(MEMORY_UNMAP_INFO), .memory = numbers.memory}));
}

static void a_draw_reads_what_an_earlier_one_left_in_the_attachment(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_image target = kit_target(device, VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT);
    struct vkf_rig_graphics graphics = {
        .vertex = VKF_SPIRV(cover_vert), .fragment = VKF_SPIRV(paint_frag), .color = target.format};
    struct vkf_rig_pipeline paint = vkf_rig_graphics_pipeline(device, &graphics);
    graphics.fragment = VKF_SPIRV(double_input_frag);
    graphics.bindings = (struct vkf_rig_bindings){.count = 1, .types = {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT}};
    struct vkf_rig_pipeline read = vkf_rig_graphics_pipeline(device, &graphics);
    struct vkf_rig_buffer indices = kit_upload(device, (uint8_t[]){0, 1, 2, 0}, 4, VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    const VkMemoryBarrier barrier = {TYPE(MEMORY_BARRIER), .srcAccessMask = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                     .dstAccessMask = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_rig_set_image(device, &read, 0, target.view, VK_NULL_HANDLE);
    vkf_rig_begin_rendering(cmd, &target, &(VkClearColorValue){.uint32 = {1}}, 0);
    vkCmdSetRenderingAttachmentLocations(
        cmd, &(VkRenderingAttachmentLocationInfo){TYPE(RENDERING_ATTACHMENT_LOCATION_INFO), .colorAttachmentCount = 1,
                                                  .pColorAttachmentLocations = &(uint32_t){0}});
    vkf_rig_bind(cmd, &paint);
    vkf_rig_push(cmd, &paint, &(uint32_t){21}, sizeof(uint32_t));
    vkCmdBindIndexBuffer2(cmd, indices.handle, 0, 3, VK_INDEX_TYPE_UINT8);
    vkCmdDrawIndexed(cmd, 3, 1, 0, 0, 0);
    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                         VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0, NULL, 0, NULL);
    vkf_rig_bind(cmd, &read);
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdEndRendering(cmd);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_painted(device, &target, 42);
}

static void a_layout_is_the_same_by_every_query(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_image image = kit_linear_image(device, VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    const VkImageSubresource2 first = {TYPE(IMAGE_SUBRESOURCE_2), .imageSubresource.aspectMask = image.aspects};
    const VkImageCreateInfo alike = {TYPE(IMAGE_CREATE_INFO),
                                     .imageType = VK_IMAGE_TYPE_2D,
                                     .format = image.format,
                                     .extent = {KIT_SIDE, KIT_SIDE, 1},
                                     .mipLevels = 1,
                                     .arrayLayers = 1,
                                     .samples = VK_SAMPLE_COUNT_1_BIT,
                                     .tiling = VK_IMAGE_TILING_LINEAR,
                                     .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    const VkDeviceImageSubresourceInfo info = {TYPE(DEVICE_IMAGE_SUBRESOURCE_INFO), .pCreateInfo = &alike,
                                               .pSubresource = &first};
    VkSubresourceLayout2 made = {TYPE(SUBRESOURCE_LAYOUT_2)};
    VkSubresourceLayout2 unmade = {TYPE(SUBRESOURCE_LAYOUT_2)};
    VkSubresourceLayout expected;

    vkGetImageSubresourceLayout(device->handle, image.handle, &first.imageSubresource, &expected);
    vkGetImageSubresourceLayout2(device->handle, image.handle, &first, &made);
    vkGetDeviceImageSubresourceLayout(device->handle, &info, &unmade);
    assert_memory_equal(&made.subresourceLayout, &expected, sizeof expected);
    assert_memory_equal(&unmade.subresourceLayout, &expected, sizeof expected);
}

static void vkferry_reports_itself_as_a_layer_over_the_real_device(void **state)
{
    struct vkf_rig_device *device = *state;
    VkPhysicalDeviceDriverProperties driver = {TYPE(PHYSICAL_DEVICE_DRIVER_PROPERTIES)};
    VkPhysicalDeviceLayeredApiVulkanPropertiesKHR vulkan = {
        TYPE(PHYSICAL_DEVICE_LAYERED_API_VULKAN_PROPERTIES_KHR),
        .properties = {TYPE(PHYSICAL_DEVICE_PROPERTIES_2), .pNext = &driver}};
    VkPhysicalDeviceLayeredApiPropertiesKHR layer = {TYPE(PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_KHR),
                                                     .pNext = &vulkan};
    VkPhysicalDeviceLayeredApiPropertiesListKHR list = {TYPE(PHYSICAL_DEVICE_LAYERED_API_PROPERTIES_LIST_KHR)};

    kit_properties(device, &list);
    assert_int_equal(list.layeredApiCount, 1);
    list.pLayeredApis = &layer;
    kit_properties(device, &list);
    assert_int_equal(layer.layeredAPI, VK_PHYSICAL_DEVICE_LAYERED_API_VULKAN_KHR);
    assert_memory_equal(layer.deviceName, "llvmpipe", strlen("llvmpipe"));
    assert_int_equal(vulkan.properties.properties.vendorID, device->properties.vendorID);
    assert_int_equal(driver.driverID, VK_DRIVER_ID_MESA_LLVMPIPE);
}

int main(void)
{
    VkPhysicalDeviceVulkan14Features features = {TYPE(PHYSICAL_DEVICE_VULKAN_1_4_FEATURES),
                                                 .indexTypeUint8 = VK_TRUE,
                                                 .dynamicRenderingLocalRead = VK_TRUE,
                                                 .maintenance5 = VK_TRUE,
                                                 .maintenance6 = VK_TRUE,
                                                 .pushDescriptor = VK_TRUE};
    const struct vkf_rig_options options = {.api_version = VK_API_VERSION_1_4, .features = &features};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(sets_bound_by_structure_reach_mapped_memory, &options),
        VKF_RIG_TEST_WITH(descriptors_pushed_by_structure_reach_mapped_memory, &options),
        VKF_RIG_TEST_WITH(an_inline_module_reaches_a_buffer_whose_usage_is_chained, &options),
        VKF_RIG_TEST_WITH(a_draw_reads_what_an_earlier_one_left_in_the_attachment, &options),
        VKF_RIG_TEST_WITH(a_layout_is_the_same_by_every_query, &options),
        VKF_RIG_TEST_WITH(vkferry_reports_itself_as_a_layer_over_the_real_device, &options),
    };

    if (vkf_rig_variant()->native)
        cmocka_set_skip_filter("vkferry_*");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
#endif
