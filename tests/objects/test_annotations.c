/* Debug names and private data, on an object of every type. */
#include "tests/support/rig.h"

#include "buffer.comp.h"

struct census {
    size_t count;
    struct subject {
        VkObjectType type;
        uint64_t handle;
    } subjects[32];
};

#define ADD(TYPE, object)                                                                                              \
    (census->subjects[census->count++] = (struct subject){VK_OBJECT_TYPE_##TYPE, (uint64_t)(object)})

/* For types that the rig has no function for. The arguments initialise the create info. */
#define CREATE(TYPE, Name, ...)                                                                                        \
    do {                                                                                                               \
        Vk##Name made;                                                                                                 \
        const Vk##Name##CreateInfo info = {.sType = VK_STRUCTURE_TYPE_##TYPE##_CREATE_INFO, __VA_ARGS__};              \
        vkf_assert_success(vkCreate##Name(device->handle, &info, NULL, &made));                                        \
        vkf_rig_own(device, TYPE, made);                                                                               \
        ADD(TYPE, made);                                                                                               \
    } while (0)

static void add_resources(struct vkf_rig_device *device, struct census *census)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, 64, VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT);
    struct vkf_rig_image image = vkf_rig_image(device, VK_FORMAT_R8_UNORM, 1, 1, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    VkRenderPass pass = vkf_rig_clearing_pass(device, image.format);

    ADD(BUFFER, buffer.handle);
    ADD(DEVICE_MEMORY, buffer.memory);
    ADD(IMAGE, image.handle);
    ADD(IMAGE_VIEW, image.view);
    ADD(RENDER_PASS, pass);
    ADD(FRAMEBUFFER, vkf_rig_framebuffer(device, pass, &image));
    CREATE(BUFFER_VIEW, BufferView, .buffer = buffer.handle, .format = VK_FORMAT_R32_UINT, .range = VK_WHOLE_SIZE);
    CREATE(SAMPLER, Sampler, .flags = 0);
    /* lavapipe 22 has no Y'CbCr conversion. */
    if (vkf_rig_variant()->driver == &vkf_rig_swiftshader)
        CREATE(SAMPLER_YCBCR_CONVERSION, SamplerYcbcrConversion, .format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM);
}

static void add_pipeline(struct vkf_rig_device *device, struct census *census)
{
    const struct vkf_rig_bindings bindings = {1, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}, 0};
    const VkDescriptorUpdateTemplateEntry entry = {.descriptorCount = 1, .descriptorType = bindings.types[0]};
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &bindings);

    ADD(PIPELINE, pipeline.handle);
    ADD(PIPELINE_LAYOUT, pipeline.layout);
    ADD(DESCRIPTOR_SET_LAYOUT, pipeline.set_layout);
    ADD(DESCRIPTOR_POOL, pipeline.pool);
    ADD(DESCRIPTOR_SET, pipeline.set);
    ADD(SHADER_MODULE, vkf_rig_shader(device, VKF_SPIRV(buffer_comp)));
    CREATE(PIPELINE_CACHE, PipelineCache, .flags = 0);
    CREATE(DESCRIPTOR_UPDATE_TEMPLATE, DescriptorUpdateTemplate, .descriptorUpdateEntryCount = 1,
           .pDescriptorUpdateEntries = &entry, .descriptorSetLayout = pipeline.set_layout);
}

static void add_all(struct vkf_rig_device *device, struct census *census)
{
    ADD(DEVICE, (uintptr_t)device->handle);
    ADD(QUEUE, (uintptr_t)device->queue);
    ADD(COMMAND_POOL, device->pool);
    ADD(COMMAND_BUFFER, (uintptr_t)vkf_rig_begin(device));
    ADD(FENCE, vkf_rig_fence(device, 0));
    ADD(SEMAPHORE, vkf_rig_semaphore(device));
    ADD(EVENT, vkf_rig_event(device));
    ADD(QUERY_POOL, vkf_rig_query_pool(device, VK_QUERY_TYPE_OCCLUSION, 1, 0));
    CREATE(PRIVATE_DATA_SLOT, PrivateDataSlot, .flags = 0);
    add_resources(device, census);
    add_pipeline(device, census);
}

static VKAPI_ATTR VkBool32 VKAPI_CALL ignore_report(VKF_UNUSED VkDebugReportFlagsEXT flags,
                                                    VKF_UNUSED VkDebugReportObjectTypeEXT type,
                                                    VKF_UNUSED uint64_t object, VKF_UNUSED size_t location,
                                                    VKF_UNUSED int32_t code, VKF_UNUSED const char *prefix,
                                                    VKF_UNUSED const char *message, VKF_UNUSED void *context)
{
    return VK_FALSE;
}

static void every_object_takes_a_name_and_a_tag(void **state)
{
    struct vkf_rig_device *device = *state;
    PFN_vkSetDebugUtilsObjectNameEXT set_name = VKF_RIG_FUNCTION(device, vkSetDebugUtilsObjectNameEXT);
    PFN_vkSetDebugUtilsObjectTagEXT set_tag = VKF_RIG_FUNCTION(device, vkSetDebugUtilsObjectTagEXT);
    const char *const names[] = {"100%s ferry", "", NULL, "last"};
    struct census *census = &(struct census){0};
    const VkDebugReportCallbackCreateInfoEXT reports = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_REPORT_CALLBACK_CREATE_INFO_EXT, .pfnCallback = ignore_report};
    VkDebugReportCallbackEXT callback;

    vkf_assert_success(
        VKF_RIG_FUNCTION(device, vkCreateDebugReportCallbackEXT)(device->instance, &reports, NULL, &callback));
    add_all(device, census);
    ADD(DEBUG_REPORT_CALLBACK_EXT, callback);
    ADD(DEBUG_UTILS_MESSENGER_EXT, device->messages.messenger);
    ADD(INSTANCE, (uintptr_t)device->instance);
    ADD(PHYSICAL_DEVICE, (uintptr_t)device->physical);
    for (const struct subject *s = census->subjects; s < census->subjects + census->count; s++) {
        for (size_t i = 0; i < VKF_COUNT(names); i++)
            vkf_assert_success(set_name(
                device->handle, &(VkDebugUtilsObjectNameInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                                 NULL, s->type, s->handle, names[i]}));
        vkf_assert_success(
            set_tag(device->handle, &(VkDebugUtilsObjectTagInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_TAG_INFO_EXT,
                                                                    NULL, s->type, s->handle, 1, 3, "tag"}));
    }
    VKF_RIG_FUNCTION(device, vkDestroyDebugReportCallbackEXT)(device->instance, callback, NULL);
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
}

/* Each round's slot takes the place of the last one's, and must not inherit its data. */
static void every_object_keeps_private_data_by_slot(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkPrivateDataSlotCreateInfo info = {.sType = VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO};
    struct census census = {0};
    VkPrivateDataSlot slots[2];
    uint64_t value;

    add_all(device, &census);
    for (int round = 0; round < 2; round++) {
        for (size_t n = 0; n < 2; n++)
            vkf_assert_success(vkCreatePrivateDataSlot(device->handle, &info, NULL, &slots[n]));
        for (size_t i = 0; i < 2 * census.count; i++) {
            const struct subject *s = &census.subjects[i / 2];
            vkGetPrivateData(device->handle, s->type, s->handle, slots[i % 2], &value);
            assert_int_equal(value, 0);
            vkf_assert_success(vkSetPrivateData(device->handle, s->type, s->handle, slots[i % 2], 1));
            vkf_assert_success(vkSetPrivateData(device->handle, s->type, s->handle, slots[i % 2], UINT64_MAX - i));
        }
        for (size_t i = 0; i < 2 * census.count; i++) {
            const struct subject *s = &census.subjects[i / 2];
            vkGetPrivateData(device->handle, s->type, s->handle, slots[i % 2], &value);
            assert_int_equal(value, UINT64_MAX - i);
        }
        for (size_t n = 0; n < 2; n++)
            vkDestroyPrivateDataSlot(device->handle, slots[n], NULL);
    }
}

int main(void)
{
    const struct vkf_rig_options reporting = {.instance_extensions = VKF_STRINGS("VK_EXT_debug_report")};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(every_object_takes_a_name_and_a_tag, &reporting),
        VKF_RIG_TEST(every_object_keeps_private_data_by_slot),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
