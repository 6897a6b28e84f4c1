/* Pipelines compile side by side. Those here cannot compile any other way: see VKF_SHAPES_PARTNER_CONSTANT. */
#include <pthread.h>
#include <unistd.h>

#include "tests/shapes/shapes.h"
#include "tests/support/rig.h"

#include "buffer.comp.h"

enum { COUNT = 6 };

struct workshop {
    struct vkf_rig_device *device;
    struct vkf_rig_pipeline model;
    VkPipelineCache cache;
    VkComputePipelineCreateInfo infos[COUNT];
    VkPipeline pipelines[COUNT];
};

static struct workshop open_workshop(struct vkf_rig_device *device)
{
    static const uint32_t value = 1;
    static const VkSpecializationMapEntry entry = {VKF_SHAPES_PARTNER_CONSTANT, 0, sizeof value};
    static const VkSpecializationInfo constants = {1, &entry, sizeof value, &value};
    const struct vkf_rig_bindings bindings = {1, {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}, 0};
    const VkPipelineCacheCreateInfo cache = {.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO};
    struct workshop shop = {device, .model = vkf_rig_compute_pipeline(device, VKF_SPIRV(buffer_comp), &bindings)};
    VkShaderModule module = vkf_rig_shader(device, VKF_SPIRV(buffer_comp));

    vkf_assert_success(vkCreatePipelineCache(device->handle, &cache, NULL, &shop.cache));
    vkf_rig_own(device, PIPELINE_CACHE, shop.cache);
    for (size_t i = 0; i < COUNT; i++)
        shop.infos[i] =
            (VkComputePipelineCreateInfo){.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                          .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0,
                                                    VK_SHADER_STAGE_COMPUTE_BIT, module, "main", &constants},
                                          .layout = shop.model.layout};
    return shop;
}

static void create(struct workshop *shop, VkPipelineCache cache, uint32_t first, uint32_t count)
{
    /* Without async the first of two calls would never return. */
    if (count == 1 && vkf_rig_disabled("async"))
        skip();
    vkf_assert_success(vkCreateComputePipelines(shop->device->handle, cache, count, shop->infos + first, NULL,
                                                shop->pipelines + first));
    for (uint32_t i = first; i < first + count; i++)
        vkf_rig_own(shop->device, PIPELINE, shop->pipelines[i]);
}

static void assert_they_work(struct workshop *shop, uint32_t count)
{
    struct vkf_rig_buffer word = vkf_rig_mapped_buffer(shop->device, 4, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    struct vkf_rig_pipeline pipeline = shop->model;

    *(uint32_t *)word.data = 0;
    vkf_rig_set_buffer(shop->device, &pipeline, 0, word.handle);
    VkCommandBuffer cmd = vkf_rig_begin(shop->device);
    for (uint32_t i = 0; i < count; i++) {
        pipeline.handle = shop->pipelines[i];
        vkf_rig_bind(cmd, &pipeline);
        vkCmdDispatch(cmd, 1, 1, 1);
        vkf_rig_barrier(cmd);
    }
    vkf_rig_end_and_run(shop->device, cmd);
    assert_int_equal(*(uint32_t *)word.data, count);
}

static void pipelines_of_separate_calls_compile_at_once(void **state)
{
    struct workshop shop = open_workshop(*state);

    for (uint32_t i = 0; i < COUNT; i++)
        create(&shop, i < 2 ? VK_NULL_HANDLE : shop.cache, i, 1);
    assert_they_work(&shop, COUNT);
}

static void pipelines_of_one_call_compile_at_once(void **state)
{
    struct workshop shop = open_workshop(*state);

    create(&shop, VK_NULL_HANDLE, 0, COUNT);
    assert_they_work(&shop, COUNT);
    create(&shop, shop.cache, 0, COUNT);
    assert_they_work(&shop, COUNT);
}

static void each_gets_its_feedback_when_they_compile_at_once(void **state)
{
    struct workshop shop = open_workshop(*state);
    VkPipelineCreationFeedback feedback[2] = {0};
    VkPipelineCreationFeedbackCreateInfo wishes[2];

    for (size_t i = 0; i < 2; i++) {
        wishes[i] =
            (VkPipelineCreationFeedbackCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                   .pPipelineCreationFeedback = &feedback[i]};
        shop.infos[i].pNext = &wishes[i];
    }
    create(&shop, shop.cache, 0, 2);
    assert_true(feedback[0].flags & feedback[1].flags & VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT);
    assert_they_work(&shop, 2);
}

/* Were these split up, the second would wait for a partner, and would have no base at its index. */
static void a_derivative_stays_in_the_call_of_its_base(void **state)
{
    struct workshop shop = open_workshop(*state);

    shop.infos[0].stage.pSpecializationInfo = NULL;
    shop.infos[0].flags = VK_PIPELINE_CREATE_ALLOW_DERIVATIVES_BIT;
    shop.infos[1].flags = VK_PIPELINE_CREATE_DERIVATIVE_BIT;
    create(&shop, VK_NULL_HANDLE, 0, 2);
    assert_they_work(&shop, 2);
}

static void naming_a_pipeline_holds_up_no_other(void **state)
{
    struct workshop shop = open_workshop(*state);

    for (uint32_t i = 0; i < 2; i++) {
        create(&shop, VK_NULL_HANDLE, i, 1);
        const VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                                    VK_OBJECT_TYPE_PIPELINE, (uint64_t)shop.pipelines[i], "counter"};
        vkf_assert_success(VKF_RIG_FUNCTION(shop.device, vkSetDebugUtilsObjectNameEXT)(shop.device->handle, &name));
    }
    assert_they_work(&shop, 2);
}

static void destroying_a_pipeline_holds_up_no_other(void **state)
{
    struct workshop shop = open_workshop(*state);

    for (uint32_t i = 0; i < COUNT - 1; i++) {
        create(&shop, shop.cache, 0, 1);
        vkf_rig_destroy(shop.device, PIPELINE, shop.pipelines[0]);
    }
    create(&shop, shop.cache, 0, 1);
    assert_they_work(&shop, 1);
}

static void *save_cache(void *argument)
{
    const struct workshop *shop = argument;
    size_t size = 0;

    return vkGetPipelineCacheData(shop->device->handle, shop->cache, &size, NULL) == VK_SUCCESS && size ? argument
                                                                                                        : NULL;
}

static void saving_the_cache_holds_up_no_other_thread(void **state)
{
    struct workshop shop = open_workshop(*state);
    pthread_t saver;
    void *saved;

    create(&shop, shop.cache, 0, 1);
    assert_int_equal(pthread_create(&saver, NULL, save_cache, &shop), 0);
    usleep(100000); /* to let it go first, which is the harder case */
    create(&shop, shop.cache, 1, 1);
    pthread_join(saver, &saved);
    assert_non_null(saved);
    assert_they_work(&shop, 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(pipelines_of_separate_calls_compile_at_once),
        VKF_RIG_TEST(pipelines_of_one_call_compile_at_once),
        VKF_RIG_TEST(each_gets_its_feedback_when_they_compile_at_once),
        VKF_RIG_TEST(a_derivative_stays_in_the_call_of_its_base),
        VKF_RIG_TEST(naming_a_pipeline_holds_up_no_other),
        VKF_RIG_TEST(destroying_a_pipeline_holds_up_no_other),
        VKF_RIG_TEST(saving_the_cache_holds_up_no_other_thread),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
