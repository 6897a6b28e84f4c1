/* VK_KHR_dynamic_rendering_local_read and VK_KHR_index_type_uint8, as a device without Vulkan 1.4 has them. */
#include "tests/extensions/kit.h"

#include "cover.vert.h"
#include "double_input.frag.h"
#include "double_remapped.frag.h"

static void an_indexed_draw_reads_and_writes_a_remapped_attachment(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_image target = kit_target(device, VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT);
    /* Lavapipe 25 draws nothing at a location beyond the number of attachments. */
    const uint32_t place = vkf_rig_variant()->driver == &vkf_rig_swiftshader;
    const VkRenderingInputAttachmentIndexInfoKHR inputs = {TYPE(RENDERING_INPUT_ATTACHMENT_INDEX_INFO_KHR),
                                                           .colorAttachmentCount = 1,
                                                           .pColorAttachmentInputIndices = &place};
    VkRenderingAttachmentLocationInfoKHR locations = {TYPE(RENDERING_ATTACHMENT_LOCATION_INFO_KHR), .pNext = &inputs,
                                                      .colorAttachmentCount = 1, .pColorAttachmentLocations = &place};
    const struct vkf_rig_graphics graphics = {.vertex = VKF_SPIRV(cover_vert),
                                              .fragment = place ? VKF_SPIRV(double_remapped_frag)
                                                                : VKF_SPIRV(double_input_frag),
                                              .bindings = {.count = 1, .types = {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT}},
                                              .color = target.format,
                                              .rendering_chain = &locations};
    struct vkf_rig_pipeline pipeline = vkf_rig_graphics_pipeline(device, &graphics);
    struct vkf_rig_buffer indices = kit_upload(device, (uint8_t[]){0, 1, 2, 0}, 4, VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    const VkMemoryBarrier barrier = {TYPE(MEMORY_BARRIER), .srcAccessMask = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                     .dstAccessMask = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    VkCommandBuffer cmd = vkf_rig_begin(device);

    locations.pNext = NULL;
    vkf_rig_set_image(device, &pipeline, 0, target.view, VK_NULL_HANDLE);
    vkf_rig_begin_rendering(cmd, &target, &(VkClearColorValue){.uint32 = {5}}, 0);
    CALL(vkCmdSetRenderingAttachmentLocationsKHR, cmd, &locations);
    CALL(vkCmdSetRenderingInputAttachmentIndicesKHR, cmd, &inputs);
    vkf_rig_bind(cmd, &pipeline);
    vkCmdBindIndexBuffer(cmd, indices.handle, 0, VK_INDEX_TYPE_UINT8_EXT);
    for (int i = 0; i < 3; i++) {
        vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                             VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0, NULL, 0, NULL);
        vkCmdDrawIndexed(cmd, 3, 1, 0, 0, 0);
    }
    vkCmdEndRendering(cmd);
    vkf_rig_end_and_run(device, cmd);
    kit_assert_painted(device, &target, 40);
}

int main(void)
{
    VkPhysicalDeviceIndexTypeUint8FeaturesEXT bytes = {TYPE(PHYSICAL_DEVICE_INDEX_TYPE_UINT8_FEATURES_EXT),
                                                       .indexTypeUint8 = VK_TRUE};
    VkPhysicalDeviceDynamicRenderingLocalReadFeaturesKHR features = {
        TYPE(PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES_KHR), .pNext = &bytes,
        .dynamicRenderingLocalRead = VK_TRUE};
    const struct vkf_rig_options options = {
        .extensions = VKF_STRINGS("VK_KHR_dynamic_rendering_local_read", "VK_KHR_index_type_uint8"),
        .features = &features};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(an_indexed_draw_reads_and_writes_a_remapped_attachment, &options),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
