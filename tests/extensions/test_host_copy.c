/* Host image copies: the program's rows, and images in mapped memory. */
#include "tests/extensions/kit.h"

enum { UNTOUCHED = 0xee, COLOR = VK_IMAGE_ASPECT_COLOR_BIT };

struct shape {
    VkFormat format;
    VkImageAspectFlags aspect, all_aspects; /* the one that is copied, and those that change layout */
    uint32_t block_size, block_side;
    VkExtent3D extent;
    uint32_t layers;
};

/* Lavapipe is used by the core's names where the headers have them, and SwiftShader by the extension's. */
static bool has_1_4(void)
{
    return VK_API_VERSION_MINOR(VK_HEADER_VERSION_COMPLETE) >= 4 && vkf_rig_variant()->driver == &vkf_rig_lavapipe;
}

#define HOST(stem, ...)                                                                                                \
    ((PFN_vk##stem##EXT)vkf_rig_function(device, has_1_4() ? "vk" #stem : "vk" #stem "EXT"))(__VA_ARGS__)

static bool can_copy(const struct vkf_rig_device *device, VkFormat format)
{
    VkFormatProperties3 wide = {TYPE(FORMAT_PROPERTIES_3)};

    vkGetPhysicalDeviceFormatProperties2(device->physical, format,
                                         &(VkFormatProperties2){TYPE(FORMAT_PROPERTIES_2), .pNext = &wide});
    return wide.optimalTilingFeatures & VK_FORMAT_FEATURE_2_HOST_IMAGE_TRANSFER_BIT_EXT;
}

static VkImage create_image(struct vkf_rig_device *device, const struct shape *shape)
{
    const VkImageCreateInfo info = {TYPE(IMAGE_CREATE_INFO),
                                    .imageType = shape->extent.depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
                                    .format = shape->format,
                                    .extent = shape->extent,
                                    .mipLevels = 1,
                                    .arrayLayers = shape->layers,
                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                    .usage = VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT};
    VkHostImageLayoutTransitionInfoEXT transition = {TYPE(HOST_IMAGE_LAYOUT_TRANSITION_INFO_EXT),
                                                     .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                                     .subresourceRange = {shape->all_aspects, 0, 1, 0, shape->layers}};
    VkMemoryRequirements needs;

    vkf_assert_success(vkCreateImage(device->handle, &info, NULL, &transition.image));
    vkf_rig_own(device, IMAGE, transition.image);
    vkGetImageMemoryRequirements(device->handle, transition.image, &needs);
    vkf_assert_success(vkBindImageMemory(device->handle, transition.image, vkf_rig_memory(device, &needs, 0, 0), 0));
    vkf_assert_success(HOST(TransitionImageLayout, device->handle, 1, &transition));
    return transition.image;
}

/* `padding` is in blocks, after each row and after the rows of each slice. */
static void copy(struct vkf_rig_device *device, VkImage image, const struct shape *shape, void *host, uint32_t padding,
                 VkHostImageCopyFlagsEXT flags, bool to_image)
{
    const VkImageSubresourceLayers layers = {shape->aspect, 0, 0,
                                             has_1_4() ? VK_REMAINING_ARRAY_LAYERS : shape->layers};
    const uint32_t length = padding ? shape->extent.width + padding * shape->block_side : 0;
    const uint32_t height = padding ? shape->extent.height + padding * shape->block_side : 0;
    const VkMemoryToImageCopyEXT up = {
        VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY_EXT, NULL, host, length, height, layers, {0}, shape->extent};
    const VkImageToMemoryCopyEXT down = {
        VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY_EXT, NULL, host, length, height, layers, {0}, shape->extent};
    const VkCopyMemoryToImageInfoEXT write = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO_EXT, NULL, flags, image, VK_IMAGE_LAYOUT_GENERAL, 1, &up};
    const VkCopyImageToMemoryInfoEXT read = {
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO_EXT, NULL, flags, image, VK_IMAGE_LAYOUT_GENERAL, 1, &down};

    vkf_assert_success(to_image ? HOST(CopyMemoryToImage, device->handle, &write)
                                : HOST(CopyImageToMemory, device->handle, &read));
}

/* The same texels whatever the padding, and UNTOUCHED between them. */
static uint8_t *lay_out(const struct shape *shape, uint32_t padding, size_t *size)
{
    const size_t row_size = shape->extent.width / shape->block_side * shape->block_size;
    const size_t rows = shape->extent.height / shape->block_side;
    const size_t slices = shape->extent.depth * shape->layers;
    const size_t pitch = row_size + padding * shape->block_size;

    *size = pitch * (rows + padding) * slices;
    uint8_t *bytes = memset(vkf_rig_allocate(*size), UNTOUCHED, *size);
    for (size_t row = 0; row < rows * slices; row++) {
        uint8_t *start = memset(bytes + (row + row / rows * padding) * pitch, (int)row, row_size);
        start[0] = (uint8_t)(row >> 8);
        start[row_size - 1] = (uint8_t)~row;
    }
    return bytes;
}

static void assert_holds_texels(struct vkf_rig_device *device, VkImage image, const struct shape *shape,
                                uint32_t padding)
{
    size_t size;
    uint8_t *expected = lay_out(shape, padding, &size);
    uint8_t *found = memset(vkf_rig_allocate(size), UNTOUCHED, size);

    copy(device, image, shape, found, padding, 0, false);
    if (memcmp(found, expected, size) != 0)
        vkf_fail("format %d with a padding of %u reads back differently", shape->format, padding);
    free(found);
    free(expected);
}

static VkImage image_with_texels(struct vkf_rig_device *device, const struct shape *shape, uint32_t padding)
{
    VkImage image = create_image(device, shape);
    size_t size;
    uint8_t *texels = lay_out(shape, padding, &size);

    copy(device, image, shape, texels, padding, 0, true);
    free(texels);
    return image;
}

static const struct shape plain = {VK_FORMAT_R32_UINT, COLOR, COLOR, 4, 1, {KIT_SIDE, KIT_SIDE, 1}, 1};

static void texels_keep_their_places_and_gaps_stay_untouched(void **state)
{
    const VkImageAspectFlags both = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    const struct shape shapes[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, COLOR, COLOR, 4, 1, {5, 3, 1}, 3},
        {VK_FORMAT_R16_UINT, COLOR, COLOR, 2, 1, {7, 2, 4}, 1},
        {VK_FORMAT_BC1_RGB_UNORM_BLOCK, COLOR, COLOR, 8, 4, {12, 8, 1}, 2},
        {VK_FORMAT_D16_UNORM, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, 2, 1, {5, 3, 1}, 1},
        {VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_ASPECT_STENCIL_BIT, both, 1, 1, {5, 3, 1}, 1},
        {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, VK_IMAGE_ASPECT_PLANE_0_BIT, COLOR, 1, 1, {6, 4, 1}, 1},
    };
    unsigned copied = 0;

    for (const struct shape *shape = shapes; shape < shapes + VKF_COUNT(shapes); shape++) {
        if (!can_copy(*state, shape->format))
            continue;
        print_message("format %d\n", shape->format);
        VkImage image = image_with_texels(*state, shape, 2);
        assert_holds_texels(*state, image, shape, 0);
        assert_holds_texels(*state, image, shape, 1);
        copied++;
    }
    assert_true(copied >= 3);
}

static void a_large_region_arrives_whole(void **state)
{
    struct vkf_rig_device *device = *state;
    const struct shape shapes[] = {
        {VK_FORMAT_R32_UINT, COLOR, COLOR, 4, 1, {2048, 2100, 1}, 1},
        {VK_FORMAT_R32_UINT, COLOR, COLOR, 4, 1, {512, 512, 1}, 17},
    };

    /* The device's own copy is the witness, since a mistake in cutting would cancel out on the way back. */
    for (const struct shape *shape = shapes; shape < shapes + VKF_COUNT(shapes); shape++) {
        VkImage image = image_with_texels(device, shape, 1);
        size_t size;
        uint8_t *expected = lay_out(shape, 0, &size);
        struct vkf_rig_buffer found = vkf_rig_mapped_buffer(device, size, 0);
        const VkBufferImageCopy all = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, shape->layers},
                                       .imageExtent = shape->extent};
        VkCommandBuffer cmd = vkf_rig_begin(device);

        vkCmdCopyImageToBuffer(cmd, image, VK_IMAGE_LAYOUT_GENERAL, found.handle, 1, &all);
        vkf_rig_end_and_run(device, cmd);
        assert_true(memcmp(found.data, expected, size) == 0);
        assert_holds_texels(device, image, shape, 0);
        free(expected);
    }
}

static void the_drivers_own_layout_carries_an_image_to_another(void **state)
{
    struct vkf_rig_device *device = *state;
    VkImage source = image_with_texels(device, &plain, 0);
    VkImage target = create_image(device, &plain);
    const VkImageSubresource2EXT first = {TYPE(IMAGE_SUBRESOURCE_2_EXT),
                                          .imageSubresource.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT};
    VkSubresourceHostMemcpySizeEXT opaque = {TYPE(SUBRESOURCE_HOST_MEMCPY_SIZE_EXT)};

    HOST(GetImageSubresourceLayout2, device->handle, source, &first,
         &(VkSubresourceLayout2EXT){TYPE(SUBRESOURCE_LAYOUT_2_EXT), .pNext = &opaque});
    void *bytes = vkf_rig_allocate((size_t)opaque.size);
    copy(device, source, &plain, bytes, 0, VK_HOST_IMAGE_COPY_MEMCPY_EXT, false);
    copy(device, target, &plain, bytes, 0, VK_HOST_IMAGE_COPY_MEMCPY_EXT, true);
    free(bytes);
    assert_holds_texels(device, target, &plain, 0);
}

static void a_copy_shows_in_a_mapping_made_before_or_after_it(void **state)
{
    struct vkf_rig_device *device = *state;
    uint32_t numbers[KIT_NUMBERS];

    for (int map_first = 0; map_first < 2; map_first++) {
        struct vkf_rig_image image = kit_linear_image(device, VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT);
        void *mapped = map_first ? kit_map_image(device, &image) : NULL;
        kit_count_up(numbers);
        copy(device, image.handle, &plain, numbers, 0, 0, true);
        memset(numbers, 0, sizeof numbers);
        kit_move_texels(device, &image, mapped ? mapped : kit_map_image(device, &image), numbers, false);
        kit_assert_numbers(numbers, 1, 0);
    }
}

static void a_copy_reads_what_the_host_wrote_through_a_mapping(void **state)
{
    struct vkf_rig_device *device = *state;
    struct vkf_rig_image source = kit_linear_image(device, VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT);
    struct vkf_rig_image target = kit_linear_image(device, VK_IMAGE_USAGE_HOST_TRANSFER_BIT_EXT);
    void *source_bytes = kit_map_image(device, &source);
    void *target_bytes = kit_map_image(device, &target);
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageCopy2 region = {TYPE(IMAGE_COPY_2), .srcSubresource = layer, .dstSubresource = layer,
                                 .extent = plain.extent};
    const VkCopyImageToImageInfoEXT info = {TYPE(COPY_IMAGE_TO_IMAGE_INFO_EXT),
                                            .srcImage = source.handle,
                                            .srcImageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                            .dstImage = target.handle,
                                            .dstImageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                            .regionCount = 1,
                                            .pRegions = &region};
    uint32_t written[KIT_NUMBERS];
    uint32_t found[KIT_NUMBERS];

    kit_count_up(written);
    kit_move_texels(device, &source, source_bytes, written, true);
    copy(device, source.handle, &plain, found, 0, 0, false);
    kit_assert_numbers(found, 1, 0);

    written[3] = 1000;
    kit_move_texels(device, &source, source_bytes, written, true);
    vkf_assert_success(HOST(CopyImageToImage, device->handle, &info));
    kit_move_texels(device, &target, target_bytes, found, false);
    assert_memory_equal(found, written, sizeof found);
}

static void layouts_are_listed_in_the_room_that_is_given(void **state)
{
    VkImageLayout sources[64] = {0};
    VkImageLayout destinations[2] = {0};
    VkPhysicalDeviceHostImageCopyPropertiesEXT alone = {
        TYPE(PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES_EXT), .copySrcLayoutCount = VKF_COUNT(sources),
        .pCopySrcLayouts = sources, .copyDstLayoutCount = 1, .pCopyDstLayouts = destinations};

    kit_properties(*state, &alone);
    assert_ptr_equal(alone.pCopySrcLayouts, sources);
    assert_in_range(alone.copySrcLayoutCount, 2, VKF_COUNT(sources) - 1);
    assert_int_equal(sources[0], VK_IMAGE_LAYOUT_GENERAL);
    assert_int_equal(alone.copyDstLayoutCount, 1);
    assert_int_equal(destinations[0], VK_IMAGE_LAYOUT_GENERAL);
    assert_int_equal(destinations[1], 0);
#ifdef VK_VERSION_1_4
    VkPhysicalDeviceVulkan14Properties core = {TYPE(PHYSICAL_DEVICE_VULKAN_1_4_PROPERTIES), .pNext = &alone};
    if (!has_1_4())
        return;
    kit_properties(*state, &core);
    assert_null(core.pCopySrcLayouts);
    assert_int_equal(core.copySrcLayoutCount, alone.copySrcLayoutCount);
#endif
}

int main(void)
{
    VkPhysicalDeviceHostImageCopyFeaturesEXT feature = {TYPE(PHYSICAL_DEVICE_HOST_IMAGE_COPY_FEATURES_EXT),
                                                        .hostImageCopy = VK_TRUE};
    struct vkf_rig_options options = {.extensions = VKF_STRINGS("VK_EXT_host_image_copy"), .features = &feature};
#ifdef VK_VERSION_1_4
    VkPhysicalDeviceVulkan14Features features = {TYPE(PHYSICAL_DEVICE_VULKAN_1_4_FEATURES), .maintenance5 = VK_TRUE,
                                                 .hostImageCopy = VK_TRUE};
    if (has_1_4())
        options = (struct vkf_rig_options){.api_version = VK_API_VERSION_1_4, .features = &features};
#endif
    const struct CMUnitTest tests[] = {
        VKF_RIG_TEST_WITH(texels_keep_their_places_and_gaps_stay_untouched, &options),
        VKF_RIG_TEST_WITH(a_large_region_arrives_whole, &options),
        VKF_RIG_TEST_WITH(the_drivers_own_layout_carries_an_image_to_another, &options),
        VKF_RIG_TEST_WITH(a_copy_shows_in_a_mapping_made_before_or_after_it, &options),
        VKF_RIG_TEST_WITH(a_copy_reads_what_the_host_wrote_through_a_mapping, &options),
        VKF_RIG_TEST_WITH(layouts_are_listed_in_the_room_that_is_given, &options),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
