/* The ways to mapped memory that need no storage descriptor: transfers, attachments, vertex input and its capture. */
#include <string.h>

#include "tests/support/rig.h"

#include "capture.vert.h"

enum { SIDE = 16, SIZE = 512 << 10, FAR = 300 << 10 };

static uint32_t *words_at(struct vkf_rig_buffer buffer, size_t offset)
{
    return (uint32_t *)buffer.data + offset / sizeof(uint32_t);
}

static void fills_and_updates_reach_a_mapping(void **state)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, SIZE, 0);
    VkCommandBuffer cmd = vkf_rig_begin(*state);

    memset(buffer.data, 1, SIZE);
    vkCmdUpdateBuffer(cmd, buffer.handle, 4092, 8, (uint32_t[]){7, 8});
    vkCmdFillBuffer(cmd, buffer.handle, FAR, VK_WHOLE_SIZE, 0);
    vkf_rig_end_and_run(*state, cmd);
    assert_memory_equal(words_at(buffer, 4088), ((uint32_t[]){0x01010101, 7, 8, 0x01010101}), 16);
    for (size_t at = 8192; at < SIZE; at += sizeof(uint32_t))
        assert_int_equal(*words_at(buffer, at), at < FAR ? 0x01010101 : 0);
}

static void image_copies_with_long_rows_reach_a_mapping(void **state)
{
    enum { ROW = 2000 };
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, SIZE, 0);
    VkDeviceMemory texels = vkf_rig_buffer_for_images(*state, SIZE).memory;
    VkImage image = vkf_rig_linear_image(*state, VK_FORMAT_R32_UINT, SIDE, SIDE, 0, texels, 0).handle;
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkBufferImageCopy up = {4, ROW, 0, layer, {0}, {SIDE, SIDE, 1}};
    const VkBufferImageCopy2 down = {
        VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, NULL, FAR, ROW, 0, layer, {0}, {SIDE, SIDE, 1}};
    VkCommandBuffer cmd = vkf_rig_begin(*state);

    for (uint32_t i = 0; i < SIZE / sizeof i; i++)
        words_at(buffer, 0)[i] = i;
    vkCmdCopyBufferToImage(cmd, buffer.handle, image, VK_IMAGE_LAYOUT_GENERAL, 1, &up);
    vkf_rig_barrier(cmd);
    vkCmdCopyImageToBuffer2(cmd, &(VkCopyImageToBufferInfo2){VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2, NULL, image,
                                                             VK_IMAGE_LAYOUT_GENERAL, buffer.handle, 1, &down});
    vkf_rig_end_and_run(*state, cmd);
    for (uint32_t i = 0; i < ROW * SIDE; i++)
        assert_int_equal(words_at(buffer, FAR)[i], i % ROW < SIDE ? i + 1 : FAR / sizeof i + i);
}

static void query_copy_reaches_a_mapping(void **state)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(*state, 2 * (VkDeviceSize)FAR, 0);
    VkQueryPool pool = vkf_rig_query_pool(*state, VK_QUERY_TYPE_OCCLUSION, 2, 0);
    VkCommandBuffer cmd = vkf_rig_begin(*state);

    memset(buffer.data, 9, SIZE);
    vkCmdResetQueryPool(cmd, pool, 0, 2);
    for (uint32_t i = 0; i < 2; i++) {
        vkCmdBeginQuery(cmd, pool, i, 0);
        vkCmdEndQuery(cmd, pool, i);
    }
    vkCmdCopyQueryPoolResults(cmd, pool, 0, 2, buffer.handle, 0, FAR,
                              VK_QUERY_RESULT_WAIT_BIT | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
    vkf_rig_end_and_run(*state, cmd);
    assert_memory_equal(words_at(buffer, 0), ((uint32_t[]){0, 1, 0x09090909}), 12);
    assert_memory_equal(words_at(buffer, FAR), ((uint32_t[]){0, 1, 0x09090909}), 12);
}

static void check_attachment(struct vkf_rig_device *device,
                             void (*clear)(struct vkf_rig_device *device, VkCommandBuffer cmd,
                                           const struct vkf_rig_image *image))
{
    struct vkf_rig_buffer buffer = vkf_rig_buffer_for_images(device, SIZE);
    struct vkf_rig_image image = vkf_rig_linear_image(device, VK_FORMAT_R32_UINT, SIDE, SIDE,
                                                      VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, buffer.memory, FAR);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    VkSubresourceLayout layout;

    clear(device, cmd, &image);
    vkf_rig_end_and_run(device, cmd);
    vkGetImageSubresourceLayout(device->handle, image.handle, &(VkImageSubresource){image.aspects, 0, 0}, &layout);
    for (size_t i = 0; i < SIDE; i++)
        assert_int_equal(words_at(buffer, FAR + layout.offset + i * layout.rowPitch)[i], 42);
}

static void clear_dynamically(struct vkf_rig_device *device VKF_UNUSED, VkCommandBuffer cmd,
                              const struct vkf_rig_image *image)
{
    vkf_rig_begin_rendering(cmd, image, &(VkClearColorValue){.uint32 = {42}}, 0);
    vkCmdEndRendering(cmd);
}

static void clear_in_a_pass(struct vkf_rig_device *device, VkCommandBuffer cmd, const struct vkf_rig_image *image)
{
    VkRenderPass pass = vkf_rig_clearing_pass(device, image->format);
    const VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                         NULL,
                                         pass,
                                         vkf_rig_framebuffer(device, pass, image),
                                         {{0, 0}, image->extent},
                                         1,
                                         &(VkClearValue){.color.uint32 = {42}}};

    vkCmdBeginRenderPass(cmd, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(cmd);
}

static void attachments_reach_a_mapping(void **state)
{
    check_attachment(*state, clear_dynamically);
    check_attachment(*state, clear_in_a_pass);
}

static struct vkf_rig_pipeline capturing_pipeline(struct vkf_rig_device *device)
{
    const VkPipelineVertexInputStateCreateInfo input = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &(VkVertexInputBindingDescription){.stride = sizeof(uint32_t)},
        .vertexAttributeDescriptionCount = 1,
        .pVertexAttributeDescriptions = &(VkVertexInputAttributeDescription){.format = VK_FORMAT_R32_UINT},
    };

    return vkf_rig_graphics_pipeline(device,
                                     &(struct vkf_rig_graphics){.vertex = VKF_SPIRV(capture_vert),
                                                                .bindings = {1, {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER}, 0},
                                                                .vertex_input = &input});
}

/* Each in an allocation of its own, so that none travels for another's sake. */
static void draw_reads_and_transform_feedback_writes_mappings(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer vertices = vkf_rig_mapped_buffer(device, SIZE, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    struct vkf_rig_buffer indices = vkf_rig_mapped_buffer(device, SIZE, VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    struct vkf_rig_buffer draw = vkf_rig_mapped_buffer(device, SIZE, VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT);
    struct vkf_rig_buffer addend = vkf_rig_mapped_buffer(device, 4, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT);
    struct vkf_rig_buffer sums = vkf_rig_mapped_buffer(device, SIZE, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
    struct vkf_rig_buffer counter =
        vkf_rig_mapped_buffer(device, 4, VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT);
    struct vkf_rig_pipeline pipeline = capturing_pipeline(device);
    const VkDeviceSize far = FAR;
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_rig_set_buffer(device, &pipeline, 0, addend.handle);
    vkf_rig_set_viewport(cmd, (VkExtent2D){1, 1});
    vkCmdBeginRendering(
        cmd,
        &(VkRenderingInfo){.sType = VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea.extent = {1, 1}, .layerCount = 1});
    vkf_rig_bind(cmd, &pipeline);
    vkCmdBindVertexBuffers(cmd, 0, 1, &vertices.handle, &far);
    vkCmdBindIndexBuffer(cmd, indices.handle, 0, VK_INDEX_TYPE_UINT32);
    VKF_RIG_FUNCTION(device, vkCmdBindTransformFeedbackBuffersEXT)(cmd, 0, 1, &sums.handle, &far, &(VkDeviceSize){64});
    VKF_RIG_FUNCTION(device, vkCmdBeginTransformFeedbackEXT)(cmd, 0, 0, NULL, NULL);
    vkCmdDrawIndexedIndirect(cmd, draw.handle, FAR, 1, sizeof(VkDrawIndexedIndirectCommand));
    VKF_RIG_FUNCTION(device, vkCmdEndTransformFeedbackEXT)(cmd, 0, 1, &counter.handle, &(VkDeviceSize){0});
    vkCmdEndRendering(cmd);

    memcpy(words_at(vertices, FAR), (uint32_t[]){10, 20, 30}, 12);
    memcpy(words_at(indices, FAR), (uint32_t[]){2, 0, 1}, 12);
    *(VkDrawIndexedIndirectCommand *)words_at(draw, FAR) = (VkDrawIndexedIndirectCommand){3, 1, FAR / 4, 0, 0};
    *words_at(addend, 0) = 5;
    vkf_rig_end_and_run(device, cmd);
    assert_memory_equal(words_at(sums, FAR), ((uint32_t[]){35, 15, 25}), 12);
    assert_int_equal(*words_at(counter, 0), 12);
}

int main(void)
{
    VkPhysicalDeviceTransformFeedbackFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT, NULL, VK_TRUE, VK_FALSE};
    const struct vkf_rig_options capturing = {.extensions = VKF_STRINGS(VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME),
                                              .features = &features};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(fills_and_updates_reach_a_mapping),
        VKF_RIG_TEST(image_copies_with_long_rows_reach_a_mapping),
        VKF_RIG_TEST(query_copy_reaches_a_mapping),
        VKF_RIG_TEST(attachments_reach_a_mapping),
        VKF_RIG_TEST_WITH(draw_reads_and_transform_feedback_writes_mappings, &capturing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
