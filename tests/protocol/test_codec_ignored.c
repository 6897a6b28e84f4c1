/* Members that the specification calls ignored hold garbage here. Graphics pipelines have a file of their own. */
#include "tests/protocol/trip.h"

static void queue_families_count_only_when_concurrent(VKF_UNUSED void **state)
{
    VkBufferCreateInfo buffer = {.queueFamilyIndexCount = 2, .pQueueFamilyIndices = GARBAGE};
    VkImageCreateInfo image = {.queueFamilyIndexCount = 2, .pQueueFamilyIndices = GARBAGE};

    assert_null(TRIP(VkBufferCreateInfo, &buffer).pQueueFamilyIndices);
    assert_int_equal(TRIP(VkBufferCreateInfo, &buffer).queueFamilyIndexCount, 0);
    assert_null(TRIP(VkImageCreateInfo, &image).pQueueFamilyIndices);
    assert_int_equal(TRIP(VkImageCreateInfo, &image).queueFamilyIndexCount, 0);

    const uint32_t families[] = {3, 5};
    buffer.sharingMode = image.sharingMode = VK_SHARING_MODE_CONCURRENT;
    buffer.pQueueFamilyIndices = image.pQueueFamilyIndices = families;
    assert_memory_equal(TRIP(VkBufferCreateInfo, &buffer).pQueueFamilyIndices, families, sizeof families);
    assert_memory_equal(TRIP(VkImageCreateInfo, &image).pQueueFamilyIndices, families, sizeof families);
}

static void device_layers_are_never_read(VKF_UNUSED void **state)
{
    const VkDeviceCreateInfo info = {.enabledLayerCount = 3, .ppEnabledLayerNames = GARBAGE};

    assert_null(TRIP(VkDeviceCreateInfo, &info).ppEnabledLayerNames);
    assert_int_equal(TRIP(VkDeviceCreateInfo, &info).enabledLayerCount, 0);
}

static void the_pointer_of_an_empty_array_is_not_followed(VKF_UNUSED void **state)
{
    const VkSubmitInfo info = {.pWaitSemaphores = GARBAGE, .pWaitDstStageMask = GARBAGE, .pCommandBuffers = GARBAGE};
    VkSubmitInfo got = TRIP(VkSubmitInfo, &info);

    assert_null(got.pWaitSemaphores);
    assert_null(got.pWaitDstStageMask);
    assert_null(got.pCommandBuffers);
}

enum { SAMPLER = 1, VIEW = 2, BUFFER = 4, TEXEL = 8, BLOCK = 16 };

static const struct {
    VkDescriptorType type;
    unsigned reads;
} descriptors[] = {
    {VK_DESCRIPTOR_TYPE_SAMPLER, SAMPLER},
    {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, SAMPLER | VIEW},
    {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, VIEW},
    {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VIEW},
    {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, VIEW},
    {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, TEXEL},
    {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, TEXEL},
    {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, BUFFER},
    {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, BUFFER},
    {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, BUFFER},
    {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, BUFFER},
    {VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, BLOCK},
};

static unsigned parts_of(VkWriteDescriptorSet write)
{
    const VkDescriptorImageInfo *image = write.pImageInfo;

    return (image && image->sampler ? SAMPLER : 0) | (image && image->imageView ? VIEW : 0) |
           (write.pBufferInfo ? BUFFER : 0) | (write.pTexelBufferView ? TEXEL : 0) | (write.pNext ? BLOCK : 0);
}

static void a_descriptor_write_reads_only_what_its_type_uses(VKF_UNUSED void **state)
{
    for (size_t i = 0; i < VKF_COUNT(descriptors); i++) {
        unsigned reads = descriptors[i].reads;
        const VkWriteDescriptorSetInlineUniformBlock block = {
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, NULL, 4, reads & BLOCK ? "data" : GARBAGE};
        const VkWriteDescriptorSet write = {
            .pNext = &block,
            .descriptorCount = 1,
            .descriptorType = descriptors[i].type,
            .pImageInfo = reads & (SAMPLER | VIEW) ? &(VkDescriptorImageInfo){LIVE, LIVE, 0} : GARBAGE,
            .pBufferInfo = reads & BUFFER ? &(VkDescriptorBufferInfo){LIVE, 0, 4} : GARBAGE,
            .pTexelBufferView = reads & TEXEL ? &(VkBufferView){LIVE} : GARBAGE,
        };
        assert_int_equal(parts_of(TRIP(VkWriteDescriptorSet, &write)), reads);
    }
}

static void immutable_samplers_are_read_only_for_sampler_bindings(VKF_UNUSED void **state)
{
    for (size_t i = 0; i < VKF_COUNT(descriptors); i++) {
        bool read = descriptors[i].reads & SAMPLER;
        const VkDescriptorSetLayoutBinding binding = {.descriptorType = descriptors[i].type,
                                                      .descriptorCount = 1,
                                                      .pImmutableSamplers = read ? &(VkSampler){LIVE} : GARBAGE};
        const VkSampler *got = TRIP(VkDescriptorSetLayoutBinding, &binding).pImmutableSamplers;
        assert_true(read ? got && *got == LIVE : !got);
    }
}

/* A push ignores the set, and an immutable sampler the one that is written. */
static void a_set_or_sampler_that_is_not_live_becomes_null(VKF_UNUSED void **state)
{
    VkWriteDescriptorSet write = {.dstSet = GARBAGE,
                                  .descriptorCount = 1,
                                  .descriptorType = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                  .pImageInfo = &(VkDescriptorImageInfo){GARBAGE, LIVE, 0}};

    assert_null(TRIP(VkWriteDescriptorSet, &write).dstSet);
    assert_int_equal(parts_of(TRIP(VkWriteDescriptorSet, &write)), VIEW);
    write.dstSet = LIVE;
    assert_ptr_equal(TRIP(VkWriteDescriptorSet, &write).dstSet, LIVE);
}

static void an_imageless_framebuffer_has_no_attachments(VKF_UNUSED void **state)
{
    VkFramebufferCreateInfo info = {
        .flags = VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT, .attachmentCount = 1, .pAttachments = GARBAGE};

    assert_null(TRIP(VkFramebufferCreateInfo, &info).pAttachments);
    assert_int_equal(TRIP(VkFramebufferCreateInfo, &info).attachmentCount, 1);
    info.flags = 0;
    info.pAttachments = &(VkImageView){LIVE};
    assert_ptr_equal(TRIP(VkFramebufferCreateInfo, &info).pAttachments[0], LIVE);
}

static VkCommandBufferInheritanceInfo inherited(VkCommandBufferUsageFlags flags, VkRenderPass pass, const void *formats)
{
    const VkCommandBufferInheritanceRenderingInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
        .colorAttachmentCount = 1,
        .pColorAttachmentFormats = formats};
    const VkCommandBufferInheritanceInfo inheritance = {.pNext = &rendering, .renderPass = pass, .framebuffer = LIVE};
    const VkCommandBufferBeginInfo begin = {.flags = flags, .pInheritanceInfo = &inheritance};

    return *TRIP(VkCommandBufferBeginInfo, &begin).pInheritanceInfo;
}

static void a_pass_is_inherited_only_where_it_is_continued(VKF_UNUSED void **state)
{
    VkCommandBufferInheritanceInfo got = inherited(0, GARBAGE, GARBAGE);
    assert_true(!got.renderPass && !got.framebuffer && !got.pNext);

    got = inherited(0, VK_NULL_HANDLE, GARBAGE);
    assert_true(!got.renderPass && !got.framebuffer && !got.pNext);

    got = inherited(VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, LIVE, GARBAGE);
    assert_true(got.renderPass == LIVE && got.framebuffer == LIVE && !got.pNext);

    got = inherited(VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, VK_NULL_HANDLE, &(VkFormat){VK_FORMAT_R8_UINT});
    assert_true(!got.renderPass && !got.framebuffer && got.pNext);
}

static void a_resolve_view_counts_only_where_something_is_resolved(VKF_UNUSED void **state)
{
    VkRenderingAttachmentInfo info = {.imageView = LIVE, .resolveImageView = LIVE};

    assert_null(TRIP(VkRenderingAttachmentInfo, &info).resolveImageView);
    info.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    assert_ptr_equal(TRIP(VkRenderingAttachmentInfo, &info).resolveImageView, LIVE);
    info.imageView = VK_NULL_HANDLE;
    assert_null(TRIP(VkRenderingAttachmentInfo, &info).resolveImageView);
}

static void only_a_derivative_has_a_base_pipeline(VKF_UNUSED void **state)
{
    VkComputePipelineCreateInfo compute = {.stage.pName = "main", .basePipelineHandle = LIVE};
    VkGraphicsPipelineCreateInfo graphics = {.basePipelineHandle = LIVE};

    assert_null(TRIP(VkComputePipelineCreateInfo, &compute).basePipelineHandle);
    assert_null(TRIP(VkGraphicsPipelineCreateInfo, &graphics).basePipelineHandle);
    compute.flags = graphics.flags = VK_PIPELINE_CREATE_DERIVATIVE_BIT;
    assert_ptr_equal(TRIP(VkComputePipelineCreateInfo, &compute).basePipelineHandle, LIVE);
    assert_ptr_equal(TRIP(VkGraphicsPipelineCreateInfo, &graphics).basePipelineHandle, LIVE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(queue_families_count_only_when_concurrent),
        cmocka_unit_test(device_layers_are_never_read),
        cmocka_unit_test(the_pointer_of_an_empty_array_is_not_followed),
        cmocka_unit_test(a_descriptor_write_reads_only_what_its_type_uses),
        cmocka_unit_test(immutable_samplers_are_read_only_for_sampler_bindings),
        cmocka_unit_test(a_set_or_sampler_that_is_not_live_becomes_null),
        cmocka_unit_test(an_imageless_framebuffer_has_no_attachments),
        cmocka_unit_test(a_pass_is_inherited_only_where_it_is_continued),
        cmocka_unit_test(a_resolve_view_counts_only_where_something_is_resolved),
        cmocka_unit_test(only_a_derivative_has_a_base_pipeline),
    };
    return cmocka_run_group_tests(tests, NULL, trip_finish);
}
