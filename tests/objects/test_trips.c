/* Answers that cost fewer round trips than there are questions, and are the native driver's all the same. */
#include <string.h>

#include "tests/shapes/shapes.h"
#include "tests/support/rig.h"

#include "buffer.comp.h"

struct answers {
    size_t size;
    uint8_t bytes[1 << 16];
};

static void note_bytes(struct answers *answers, const void *bytes, size_t size)
{
    assert_true(size <= sizeof answers->bytes - answers->size);
    memcpy(answers->bytes + answers->size, bytes, size);
    answers->size += size;
}

static void note(struct answers *answers, uint64_t value)
{
    note_bytes(answers, &value, sizeof value);
}

typedef void questions(struct vkf_rig_device *device, struct answers *answers);

/* Fails unless the answers are native, and the functions together took exactly that many round trips. */
static void assert_native(questions *ask, const char *const *functions, uint64_t round_trips)
{
    static struct answers expected;
    static struct answers actual;
    struct vkf_rig_device *device = vkf_rig_open_native(NULL);

    expected.size = actual.size = 0;
    ask(device, &expected);
    vkf_rig_close(device);
    vkf_rig_stats_begin();
    device = vkf_rig_open(NULL);
    ask(device, &actual);
    /* The worker checks predictions as they arrive. */
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    vkf_assert_success(vkDeviceWaitIdle(device->handle));
    vkf_rig_close(device);

    const struct vkf_rig_stats stats = vkf_rig_stats_end();
    uint64_t counted = 0;
    for (; *functions; functions++)
        counted += vkf_rig_round_trips_of(&stats, *functions);
    assert_int_equal(actual.size, expected.size);
    assert_memory_equal(actual.bytes, expected.bytes, expected.size);
    if (vkf_rig_disabled("caches") ? counted <= round_trips : !vkf_rig_disabled("async") && counted != round_trips)
        vkf_fail("%u round trips, where %u are the aim:\n%s", (unsigned)counted, (unsigned)round_trips, stats.text);
}

static void measure_buffers(struct vkf_rig_device *device, struct answers *answers)
{
    for (VkBufferUsageFlags usage = 0; usage < 2 * VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT - 1; usage += 1 + usage / 32) {
        VkMemoryRequirements needs;
        VkBuffer buffer = vkf_rig_unbound_buffer(device, 1 + usage * 1999, usage + 1);
        vkGetBufferMemoryRequirements(device->handle, buffer, &needs);
        note(answers, needs.size);
        note(answers, needs.alignment);
    }
}

static void buffers_of_any_usage_cost_none(void **state VKF_UNUSED)
{
    assert_native(measure_buffers, VKF_STRINGS("vkCreateBuffer"), 0);
}

/* Sixteen buffers in each of three allocations. The addresses themselves differ from process to process. */
static void address_buffers(struct vkf_rig_device *device, struct answers *answers)
{
    enum { EACH = 16, COUNT = 3 * EACH, STRIDE = 4096 };
    VkBufferDeviceAddressInfo infos[COUNT];
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkDeviceAddress first = 0;

    for (uint32_t i = 0; i < COUNT; i++) {
        if (i % EACH == 0)
            memory = vkf_rig_memory(device, &(VkMemoryRequirements){EACH * STRIDE, 1, UINT32_MAX},
                                    i ? VKF_RIG_MAPPABLE : 0, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
        infos[i] = (VkBufferDeviceAddressInfo){
            VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
            vkf_rig_unbound_buffer(device, 100 + i, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT)};
        vkf_assert_success(vkBindBufferMemory(device->handle, infos[i].buffer, memory, (i + 5) * 7 % EACH * STRIDE));
    }
    /* Any completion brings what the worker has found. */
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
    vkf_assert_success(vkDeviceWaitIdle(device->handle));
    for (uint32_t i = 0; i < COUNT; i++) {
        VkDeviceAddress address = vkGetBufferDeviceAddress(device->handle, &infos[i]);
        first = i % EACH ? first : address;
        note(answers, address - first);
    }
}

static void addresses_in_known_allocations_cost_none(void **state VKF_UNUSED)
{
    assert_native(address_buffers, VKF_STRINGS("vkGetBufferDeviceAddress"), 0);
}

static void try_formats(struct vkf_rig_device *device, struct answers *answers)
{
    for (VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT; usage <= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
         usage *= 2) {
        for (VkFormat format = VK_FORMAT_R4G4_UNORM_PACK8; format <= VK_FORMAT_ASTC_12x12_SRGB_BLOCK; format++) {
            VkImageFormatProperties limits;
            VkResult result = vkGetPhysicalDeviceImageFormatProperties(device->physical, format, VK_IMAGE_TYPE_2D,
                                                                       VK_IMAGE_TILING_OPTIMAL, usage, 0, &limits);
            note(answers, (uint64_t)result);
            note_bytes(answers, &limits, result == VK_SUCCESS ? sizeof limits : 0);
        }
    }
}

static void one_question_about_every_format_costs_one(void **state VKF_UNUSED)
{
    assert_native(try_formats, VKF_STRINGS("vkGetPhysicalDeviceImageFormatProperties"), 3);
}

/* Of these drivers, only SwiftShader is sure to have formats with planes. */
static void measure_images(struct vkf_rig_device *device, struct answers *answers)
{
    const bool planar = vkf_rig_variant()->driver == &vkf_rig_swiftshader;
    const VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                    .imageType = VK_IMAGE_TYPE_2D,
                                    .format = planar ? VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM : VK_FORMAT_R8_UNORM,
                                    .extent = {70, 34, 1},
                                    .mipLevels = 1,
                                    .arrayLayers = 1,
                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                    .tiling = VK_IMAGE_TILING_LINEAR,
                                    .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    VkMemoryRequirements2 needs = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};

    vkGetDeviceImageMemoryRequirements(
        device->handle,
        &(VkDeviceImageMemoryRequirements){VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, NULL, &info, 0}, &needs);
    note(answers, needs.memoryRequirements.size);
    for (uint32_t i = 0; i < 6; i++) {
        const VkImageSubresource plane = {planar ? VK_IMAGE_ASPECT_PLANE_0_BIT : VK_IMAGE_ASPECT_COLOR_BIT, 0, 0};
        VkSubresourceLayout layout = {0};
        VkImage image;
        vkf_assert_success(vkCreateImage(device->handle, &info, NULL, &image));
        vkGetImageSubresourceLayout(device->handle, image, &plane, &layout);
        note_bytes(answers, &layout, sizeof layout);
        vkDestroyImage(device->handle, image, NULL);
    }
}

static void an_image_description_costs_one_with_its_first_layout(void **state VKF_UNUSED)
{
    assert_native(measure_images,
                  VKF_STRINGS("vkGetDeviceImageMemoryRequirements", "vkCreateImage", "vkGetImageSubresourceLayout"), 1);
}

static void try_layouts(struct vkf_rig_device *device, struct answers *answers)
{
    for (uint32_t count = 1; count <= 1024; count *= 4) {
        const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, count, VK_SHADER_STAGE_ALL,
                                                      NULL};
        const VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 1,
                                                      &binding};
        VkDescriptorSetLayoutSupport support = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT};
        vkGetDescriptorSetLayoutSupport(device->handle, &info, &support);
        note(answers, support.supported);
    }
}

static void support_that_vulkan_guarantees_costs_none(void **state VKF_UNUSED)
{
    assert_native(try_layouts, VKF_STRINGS("vkGetDescriptorSetLayoutSupport"), 0);
}

static void save_cache(struct vkf_rig_device *device, VkPipelineCache cache, struct answers *answers)
{
    static uint8_t data[sizeof answers->bytes / 4];
    size_t size;

    vkf_assert_success(vkGetPipelineCacheData(device->handle, cache, &size, NULL));
    note(answers, size);
    assert_true(size <= sizeof data);
    vkf_assert_success(vkGetPipelineCacheData(device->handle, cache, &size, data));
    note_bytes(answers, data, size);
    vkf_assert_success(vkGetPipelineCacheData(device->handle, cache, &size, NULL));
    note(answers, size);
}

/* Once empty, once after a pipeline, once after a merge, and once into too little room. */
static void save_caches(struct vkf_rig_device *device, struct answers *answers)
{
    const struct vkf_rig_bindings bindings = {1, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}, 0};
    const VkPipelineCacheCreateInfo empty = {.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
    const VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0, VK_SHADER_STAGE_COMPUTE_BIT,
                  vkf_rig_shader(device, VKF_SPIRV(buffer_comp)), "main", NULL},
        .layout = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &bindings).layout};
    VkPipelineCache caches[2];
    VkPipeline pipeline;

    for (size_t i = 0; i < VKF_COUNT(caches); i++) {
        vkf_assert_success(vkCreatePipelineCache(device->handle, &empty, NULL, &caches[i]));
        vkf_rig_own(device, PIPELINE_CACHE, caches[i]);
    }
    save_cache(device, caches[0], answers);
    vkf_assert_success(vkCreateComputePipelines(device->handle, caches[0], 1, &info, NULL, &pipeline));
    vkf_rig_own(device, PIPELINE, pipeline);
    save_cache(device, caches[0], answers);
    vkf_assert_success(vkMergePipelineCaches(device->handle, caches[0], 1, &caches[1]));
    save_cache(device, caches[0], answers);

    size_t size = sizeof(uint32_t);
    note(answers, (uint64_t)vkGetPipelineCacheData(device->handle, caches[0], &size, &(uint32_t){0}));
    note(answers, size);
}

static void saving_a_pipeline_cache_costs_one_after_each_change(void **state VKF_UNUSED)
{
    assert_native(save_caches, VKF_STRINGS("vkGetPipelineCacheData"), 4);
}

static void read_back(struct vkf_rig_device *device, struct answers *answers)
{
    for (uint32_t i = 0; i < 4; i++) {
        const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                         .size = 64 << 4 * i,
                                         .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
        VkMemoryRequirements needs;
        VkBuffer buffer;
        uint8_t *bytes;
        vkf_assert_success(vkCreateBuffer(device->handle, &info, NULL, &buffer));
        vkGetBufferMemoryRequirements(device->handle, buffer, &needs);
        VkDeviceMemory memory = vkf_rig_memory(device, &needs, VKF_RIG_MAPPABLE, 0);
        vkf_rig_own(device, BUFFER, buffer);
        vkf_assert_success(vkBindBufferMemory(device->handle, buffer, memory, 0));

        VkCommandBuffer cmd = vkf_rig_begin(device);
        vkCmdFillBuffer(cmd, buffer, 0, VK_WHOLE_SIZE, 0x01020304 * (i + 1));
        vkf_rig_end_and_run(device, cmd);
        vkf_assert_success(vkMapMemory(device->handle, memory, 0, VK_WHOLE_SIZE, 0, (void **)&bytes));
        note_bytes(answers, bytes + info.size - 64, 64);
    }
}

static void mapping_a_finished_readback_costs_none(void **state VKF_UNUSED)
{
    /* Shared pages cost none with any switch. */
    if (vkf_rig_variant()->unix_socket && vkf_rig_disabled("caches"))
        skip();
    assert_native(read_back, VKF_STRINGS("vkMapMemory"), 0);
}

static VkDescriptorSetLayout layout_of(struct vkf_rig_device *device, uint32_t count)
{
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    const struct vkf_rig_bindings bindings = {count, {type, type, type}, 0};

    return vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &bindings).set_layout;
}

/* The shapes layer's pool soon has no place for these sets, though they never fill it. */
static void sets_of_a_fragmented_pool_cost_none(void **state VKF_UNUSED)
{
    enum { KEPT = 5, STEPS = 120 };
    const VkDescriptorPoolCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                             NULL,
                                             VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
                                             VKF_SHAPES_FRAGMENTING_SETS,
                                             1,
                                             &(VkDescriptorPoolSize){VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 3 * KEPT}};
    VkDescriptorSetAllocateInfo wish = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                        .descriptorSetCount = 1};
    VkDescriptorSet sets[KEPT] = {0};
    if (vkf_rig_disabled("caches") || vkf_rig_disabled("async"))
        skip(); /* the driver's verdict stands, as test_pools.c shows */

    vkf_rig_stats_begin();
    struct vkf_rig_device *device = vkf_rig_open(NULL);
    const VkDescriptorSetLayout layouts[] = {layout_of(device, 1), layout_of(device, 3)};
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(
        device, VKF_SPIRV(buffer_comp), &(struct vkf_rig_bindings){1, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}, 0});
    struct vkf_rig_buffer word = vkf_rig_mapped_buffer(device, 4, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    vkf_assert_success(vkCreateDescriptorPool(device->handle, &info, NULL, &wish.descriptorPool));
    vkf_rig_own(device, DESCRIPTOR_POOL, wish.descriptorPool);
    for (uint32_t step = 1; step <= STEPS; step++) {
        if (step == STEPS / 2) {
            vkf_assert_success(vkResetDescriptorPool(device->handle, wish.descriptorPool, 0));
            memset(sets, 0, sizeof sets);
        }
        wish.pSetLayouts = &layouts[step % 2];
        vkf_assert_success(vkFreeDescriptorSets(device->handle, wish.descriptorPool, 1, &sets[step % KEPT]));
        vkf_assert_success(vkAllocateDescriptorSets(device->handle, &wish, &sets[step % KEPT]));
    }

    *(uint32_t *)word.data = 41;
    pipeline.set = sets[STEPS % KEPT];
    vkf_rig_set_buffer(device, &pipeline, 0, word.handle);
    VkCommandBuffer cmd = vkf_rig_begin(device);
    vkf_rig_bind(cmd, &pipeline);
    vkCmdDispatch(cmd, 1, 1, 1);
    vkf_rig_end_and_run(device, cmd);
    assert_int_equal(*(uint32_t *)word.data, 42);
    vkf_rig_close(device);

    const struct vkf_rig_stats stats = vkf_rig_stats_end();
    assert_int_equal(vkf_rig_round_trips_of(&stats, "vkAllocateDescriptorSets"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(buffers_of_any_usage_cost_none),
        cmocka_unit_test(addresses_in_known_allocations_cost_none),
        cmocka_unit_test(one_question_about_every_format_costs_one),
        cmocka_unit_test(an_image_description_costs_one_with_its_first_layout),
        cmocka_unit_test(support_that_vulkan_guarantees_costs_none),
        cmocka_unit_test(saving_a_pipeline_cache_costs_one_after_each_change),
        cmocka_unit_test(mapping_a_finished_readback_costs_none),
        cmocka_unit_test(sets_of_a_fragmented_pool_cost_none),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
