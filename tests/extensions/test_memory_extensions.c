/* Budgets, priorities and sparse binding. */
#include "double.comp.h"
#include "tests/extensions/kit.h"

static void the_budget_comes_with_the_offered_memory_types(void **state)
{
    struct vkf_rig_device *device = *state;
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {TYPE(PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT)};
    VkPhysicalDeviceMemoryProperties2 memory = {TYPE(PHYSICAL_DEVICE_MEMORY_PROPERTIES_2), .pNext = &budget};

    budget.heapBudget[VK_MAX_MEMORY_HEAPS - 1] = 1;
    vkGetPhysicalDeviceMemoryProperties2(device->physical, &memory);
    assert_int_equal(memory.memoryProperties.memoryTypeCount, device->memory.memoryTypeCount);
    assert_in_range(budget.heapBudget[0], 1, device->memory.memoryHeaps[0].size);
    assert_int_equal(budget.heapBudget[VK_MAX_MEMORY_HEAPS - 1], 0);
}

static void double_numbers(struct vkf_rig_device *device, VkBuffer buffer)
{
    const struct vkf_rig_bindings bindings = {.count = 1, .types = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}};
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(double_comp), &bindings);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_rig_set_buffer(device, &pipeline, 0, buffer);
    vkf_rig_bind(cmd, &pipeline);
    vkf_rig_push(cmd, &pipeline, &(uint32_t){1}, sizeof(uint32_t));
    vkCmdDispatch(cmd, KIT_NUMBERS, 1, 1);
    vkf_rig_end_and_run(device, cmd);
}

static void memory_keeps_its_contents_when_its_priority_changes(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_buffer numbers = kit_numbers(device, 0);

    CALL(vkSetDeviceMemoryPriorityEXT, device->handle, numbers.memory, 0.25F);
    double_numbers(device, numbers.handle);
    kit_assert_numbers(numbers.data, 2, 1);
}

static void a_sparse_buffer_reaches_the_mapped_memory_bound_to_it(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkBufferCreateInfo info = {TYPE(BUFFER_CREATE_INFO), .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
                                     .size = VKF_KIB(64), .usage = KIT_STORAGE};
    VkBuffer buffer;
    VkMemoryRequirements needs;
    void *mapped;

    vkf_assert_success(vkCreateBuffer(device->handle, &info, NULL, &buffer));
    vkGetBufferMemoryRequirements(device->handle, buffer, &needs);
    const VkSparseMemoryBind bind = {.size = needs.size, .memory = vkf_rig_memory(device, &needs, VKF_RIG_MAPPABLE, 0)};
    vkf_rig_own(device, BUFFER, buffer);
    const VkBindSparseInfo binding = {TYPE(BIND_SPARSE_INFO), .bufferBindCount = 1,
                                      .pBufferBinds = &(VkSparseBufferMemoryBindInfo){buffer, 1, &bind}};
    VkFence fence = vkf_rig_fence(device, 0);
    vkf_assert_success(vkQueueBindSparse(device->queue, 1, &binding, fence));
    vkf_rig_wait(device, fence);

    vkf_assert_success(vkMapMemory(device->handle, bind.memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    kit_count_up(mapped);
    double_numbers(device, buffer);
    kit_assert_numbers(mapped, 2, 1);
}

static void the_planes_of_a_bound_image_do_not_overlap(void **state)
{
    struct vkf_rig_device *device = *state;
    const VkImageCreateInfo info = {TYPE(IMAGE_CREATE_INFO),
                                    .imageType = VK_IMAGE_TYPE_2D,
                                    .format = VK_FORMAT_G8_B8R8_2PLANE_422_UNORM,
                                    .extent = {KIT_SIDE, KIT_SIDE, 1},
                                    .mipLevels = 1,
                                    .arrayLayers = 1,
                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                    .tiling = VK_IMAGE_TILING_LINEAR,
                                    .usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT};
    VkImage image;
    VkMemoryRequirements needs;
    VkSubresourceLayout planes[2];

    vkf_assert_success(vkCreateImage(device->handle, &info, NULL, &image));
    vkf_rig_own(device, IMAGE, image);
    vkGetImageMemoryRequirements(device->handle, image, &needs);
    vkf_assert_success(vkBindImageMemory(device->handle, image, vkf_rig_memory(device, &needs, 0, 0), 0));
    for (uint32_t i = 0; i < 2; i++)
        vkGetImageSubresourceLayout(device->handle, image,
                                    &(VkImageSubresource){.aspectMask = VK_IMAGE_ASPECT_PLANE_0_BIT << i}, &planes[i]);
    assert_true(planes[1].offset >= planes[0].offset + planes[0].size);
}

int main(void)
{
    VkPhysicalDeviceMemoryPriorityFeaturesEXT priority = {TYPE(PHYSICAL_DEVICE_MEMORY_PRIORITY_FEATURES_EXT),
                                                          .memoryPriority = VK_TRUE};
    const struct vkf_rig_options options = {.extensions = VKF_STRINGS("VK_EXT_memory_budget", "VK_EXT_memory_priority",
                                                                      "VK_EXT_pageable_device_local_memory"),
                                            .features = &priority};
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(the_planes_of_a_bound_image_do_not_overlap),
        VKF_RIG_TEST_WITH(the_budget_comes_with_the_offered_memory_types, &options),
        VKF_RIG_TEST_WITH(memory_keeps_its_contents_when_its_priority_changes, &options),
        VKF_RIG_TEST(a_sparse_buffer_reaches_the_mapped_memory_bound_to_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
