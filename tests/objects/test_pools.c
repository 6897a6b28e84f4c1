/* Failures that programs recover from come back from the call that causes them, as they do natively. */
#include "tests/support/rig.h"

enum { STEPS = 300, MAX_SETS = 12 };

static VkDescriptorSetLayout create_layout(struct vkf_rig_device *device, uint32_t descriptors)
{
    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, descriptors,
                                                  VK_SHADER_STAGE_ALL, NULL};
    const VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 1,
                                                  &binding};
    VkDescriptorSetLayout layout;

    vkf_assert_success(vkCreateDescriptorSetLayout(device->handle, &info, NULL, &layout));
    vkf_rig_own(device, DESCRIPTOR_SET_LAYOUT, layout);
    return layout;
}

static VkDescriptorPool create_pool(struct vkf_rig_device *device)
{
    const VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 2 * MAX_SETS};
    const VkDescriptorPoolCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                             NULL,
                                             VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
                                             MAX_SETS,
                                             1,
                                             &size};
    VkDescriptorPool pool;

    vkf_assert_success(vkCreateDescriptorPool(device->handle, &info, NULL, &pool));
    vkf_rig_own(device, DESCRIPTOR_POOL, pool);
    return pool;
}

/* Allocates, frees and resets at random, and notes how each allocation ends. */
static void exercise(struct vkf_rig_device *device, VkResult results[STEPS])
{
    const VkDescriptorSetLayout layouts[] = {create_layout(device, 1), create_layout(device, 1),
                                             create_layout(device, 5)};
    VkDescriptorPool pool = create_pool(device);
    VkDescriptorSet sets[2 * STEPS];
    uint32_t count = 0;
    struct vkf_random random;

    vkf_random_init(&random, 4);
    for (size_t step = 0; step < STEPS; step++) {
        uint64_t choice = vkf_random_below(&random, 24);
        const VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool,
                                                  1 + choice % 2, layouts + choice / 2 % 2};
        if (choice == 0) {
            results[step] = vkResetDescriptorPool(device->handle, pool, 0);
            count = 0;
        } else if (choice < 6 && count) {
            VkDescriptorSet *victim = &sets[vkf_random_below(&random, count)];
            results[step] = vkFreeDescriptorSets(device->handle, pool, 2, (VkDescriptorSet[]){VK_NULL_HANDLE, *victim});
            *victim = sets[--count];
        } else if ((results[step] = vkAllocateDescriptorSets(device->handle, &info, sets + count)) == VK_SUCCESS) {
            count += info.descriptorSetCount;
        } else {
            assert_true(sets[count] == VK_NULL_HANDLE);
        }
    }
    vkf_rig_end_and_run(device, vkf_rig_begin(device));
}

static void descriptor_pool_fails_just_when_it_does_natively(void **state)
{
    struct vkf_rig_device *native = vkf_rig_open_native(NULL);
    VkResult expected[STEPS];
    VkResult actual[STEPS];
    unsigned failures = 0;

    exercise(native, expected);
    vkf_rig_close(native);
    exercise(*state, actual);
    for (size_t step = 0; step < STEPS; step++) {
        vkf_assert_result(actual[step], expected[step]);
        failures += expected[step] != VK_SUCCESS;
    }
    /* lavapipe's own pools never fail. */
    assert_true(failures || vkf_rig_variant()->driver == &vkf_rig_lavapipe);
}

static VkResult allocate_too_much(struct vkf_rig_device *device, uint32_t type)
{
    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, UINT64_C(1) << 60, type};
    VkDeviceMemory memory;
    VkResult result = vkAllocateMemory(device->handle, &info, NULL, &memory);

    if (result == VK_SUCCESS)
        vkFreeMemory(device->handle, memory, NULL);
    return result;
}

static void impossible_allocation_ends_as_natively_and_leaves_the_device_usable(void **state)
{
    struct vkf_rig_device *native = vkf_rig_open_native(NULL);
    VkResult expected = allocate_too_much(native, 0);

    vkf_rig_messages_clear(&native->messages);
    vkf_rig_close(native);
    vkf_assert_result(allocate_too_much(*state, 0), expected);
    /* Even where the driver agrees, as lavapipe 25 does, there is no room for a mirror. */
    VkResult mappable = allocate_too_much(*state, vkf_rig_memory_type(*state, UINT32_MAX, VKF_RIG_MAPPABLE));
    assert_true(mappable == VK_ERROR_OUT_OF_DEVICE_MEMORY || mappable == VK_ERROR_OUT_OF_HOST_MEMORY);
    vkf_rig_end_and_run(*state, vkf_rig_begin(*state));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(descriptor_pool_fails_just_when_it_does_natively),
        VKF_RIG_TEST(impossible_allocation_ends_as_natively_and_leaves_the_device_usable),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
