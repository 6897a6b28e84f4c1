/* The rig's Vulkan helpers under every variant. Also a model for new driver tests. */
#include "tests/support/rig.h"

#include "color.frag.h"
#include "cover.vert.h"
#include "multiply.comp.h"

enum { SIDE = 8, COUNT = SIDE * SIDE };

static void dispatch_changes_a_mapped_buffer(void **state)
{
    struct vkf_rig_device *device = *state;
    const struct vkf_rig_bindings bindings = {.count = 1, .types = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}};
    struct vkf_rig_pipeline pipeline = vkf_rig_compute_pipeline(device, VKF_SPIRV(multiply_comp), &bindings);
    struct vkf_rig_buffer buffer =
        vkf_rig_mapped_buffer(device, COUNT * sizeof(uint32_t), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    uint32_t *numbers = buffer.data;

    for (uint32_t i = 0; i < COUNT; i++)
        numbers[i] = i;
    vkf_rig_set_buffer(device, &pipeline, 0, buffer.handle);

    VkCommandBuffer cmd = vkf_rig_begin(device);
    vkf_rig_bind(cmd, &pipeline);
    vkf_rig_push(cmd, &pipeline, &(uint32_t){3}, sizeof(uint32_t));
    vkCmdDispatch(cmd, COUNT, 1, 1);
    vkf_rig_end_and_run(device, cmd);

    for (uint32_t i = 0; i < COUNT; i++)
        assert_int_equal(numbers[i], 3 * i);
}

static void draw(struct vkf_rig_device *device, const float color[4], uint8_t texels[COUNT * 4])
{
    const struct vkf_rig_graphics graphics = {
        .vertex = VKF_SPIRV(cover_vert),
        .fragment = VKF_SPIRV(color_frag),
        .color = VK_FORMAT_R8G8B8A8_UNORM,
    };
    struct vkf_rig_pipeline pipeline = vkf_rig_graphics_pipeline(device, &graphics);
    struct vkf_rig_image image = vkf_rig_image(device, graphics.color, SIDE, SIDE, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkf_rig_begin_rendering(cmd, &image, &(VkClearColorValue){.uint32 = {0}}, 0);
    vkf_rig_bind(cmd, &pipeline);
    vkf_rig_push(cmd, &pipeline, color, 4 * sizeof(float));
    vkCmdDraw(cmd, 3, 1, 0, 0);
    vkCmdEndRendering(cmd);
    vkf_rig_end_and_run(device, cmd);
    vkf_rig_read_image(device, &image, texels, COUNT * 4);
}

static void draw_equals_the_native_one(void **state)
{
    const float color[4] = {1, 0.3F, 0.7F, 1};
    struct vkf_rig_device *native = vkf_rig_open_native(&(struct vkf_rig_options){.validation_layer = true});
    uint8_t expected[COUNT * 4];
    uint8_t actual[COUNT * 4];

    draw(native, color, expected);
    draw(*state, color, actual);
    vkf_rig_close(native);
    assert_int_equal(expected[0], 255);
    assert_memory_equal(actual, expected, sizeof(expected));
}

static void device_local_resources_keep_what_is_written(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_random random;
    uint32_t written[COUNT];
    uint32_t from_buffer[COUNT];
    uint32_t from_image[COUNT];
    struct vkf_rig_buffer buffer = vkf_rig_local_buffer(device, sizeof(written), 0);
    struct vkf_rig_image image = vkf_rig_image(device, VK_FORMAT_R32_UINT, SIDE, SIDE, 0);

    vkf_random_init(&random, 1);
    vkf_random_fill(&random, written, sizeof(written));
    vkf_rig_write_buffer(device, buffer.handle, written, sizeof(written));
    vkf_rig_write_image(device, &image, written, sizeof(written));
    vkf_rig_read_buffer(device, buffer.handle, from_buffer, sizeof(from_buffer));
    vkf_rig_read_image(device, &image, from_image, sizeof(from_image));
    assert_memory_equal(from_buffer, written, sizeof(written));
    assert_memory_equal(from_image, written, sizeof(written));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST(dispatch_changes_a_mapped_buffer),
        VKF_RIG_TEST(draw_equals_the_native_one),
        VKF_RIG_TEST(device_local_resources_keep_what_is_written),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
