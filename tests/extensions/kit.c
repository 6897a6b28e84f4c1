#include "tests/extensions/kit.h"

VkDeviceAddress kit_address(struct vkf_rig_device *device, VkBuffer buffer)
{
    const VkBufferDeviceAddressInfo info = {TYPE(BUFFER_DEVICE_ADDRESS_INFO), .buffer = buffer};

    return vkGetBufferDeviceAddress(device->handle, &info);
}

struct vkf_rig_buffer kit_upload(struct vkf_rig_device *device, const void *bytes, size_t size,
                                 VkBufferUsageFlags usage)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, size, usage | KIT_ADDRESSED);

    memcpy(buffer.data, bytes, size);
    return buffer;
}

void kit_count_up(uint32_t *numbers)
{
    for (uint32_t i = 0; i < KIT_NUMBERS; i++)
        numbers[i] = i;
}

struct vkf_rig_buffer kit_numbers(struct vkf_rig_device *device, VkBufferUsageFlags usage)
{
    struct vkf_rig_buffer buffer = vkf_rig_mapped_buffer(device, KIT_NUMBERS * sizeof(uint32_t), usage | KIT_STORAGE);

    kit_count_up(buffer.data);
    return buffer;
}

void kit_assert_numbers(const uint32_t *numbers, uint32_t factor, uint32_t addend)
{
    for (uint32_t i = 0; i < KIT_NUMBERS; i++) {
        if (numbers[i] != i * factor + addend)
            vkf_fail("number %u is %u, not %u", i, numbers[i], i * factor + addend);
    }
}

void kit_properties(struct vkf_rig_device *device, void *properties)
{
    VkPhysicalDeviceProperties2 head = {TYPE(PHYSICAL_DEVICE_PROPERTIES_2), .pNext = properties};

    vkGetPhysicalDeviceProperties2(device->physical, &head);
}

struct vkf_rig_pipeline kit_layout(struct vkf_rig_device *device, const struct vkf_rig_bindings *bindings,
                                   const void *chain)
{
    struct vkf_rig_pipeline pipeline = {.bind_point = VK_PIPELINE_BIND_POINT_COMPUTE, .bindings = *bindings};
    VkDescriptorSetLayoutBinding items[VKF_COUNT(bindings->types)];

    for (uint32_t i = 0; i < bindings->count; i++)
        items[i] = (VkDescriptorSetLayoutBinding){i, bindings->types[i], 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL};
    const VkDescriptorSetLayoutCreateInfo set = {TYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), .pNext = chain,
                                                 .flags = bindings->flags, .bindingCount = bindings->count,
                                                 .pBindings = items};
    vkf_assert_success(vkCreateDescriptorSetLayout(device->handle, &set, NULL, &pipeline.set_layout));
    vkf_rig_own(device, DESCRIPTOR_SET_LAYOUT, pipeline.set_layout);

    const VkPipelineLayoutCreateInfo info = {
        TYPE(PIPELINE_LAYOUT_CREATE_INFO), .setLayoutCount = 1, .pSetLayouts = &pipeline.set_layout,
        .pushConstantRangeCount = 1, .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, 128}};
    vkf_assert_success(vkCreatePipelineLayout(device->handle, &info, NULL, &pipeline.layout));
    vkf_rig_own(device, PIPELINE_LAYOUT, pipeline.layout);
    return pipeline;
}

VkPipelineShaderStageCreateInfo kit_stage(struct vkf_rig_device *device, VkShaderStageFlagBits stage,
                                          struct vkf_rig_spirv spirv)
{
    return (VkPipelineShaderStageCreateInfo){TYPE(PIPELINE_SHADER_STAGE_CREATE_INFO), .stage = stage,
                                             .module = vkf_rig_shader(device, spirv), .pName = "main"};
}

VkPipeline kit_compute(struct vkf_rig_device *device, struct vkf_rig_spirv spirv, VkPipelineLayout layout,
                       VkPipelineCreateFlags flags, const void *chain)
{
    const VkComputePipelineCreateInfo info = {TYPE(COMPUTE_PIPELINE_CREATE_INFO), .pNext = chain, .flags = flags,
                                              .stage = kit_stage(device, VK_SHADER_STAGE_COMPUTE_BIT, spirv),
                                              .layout = layout};
    VkPipeline pipeline;

    vkf_assert_success(vkCreateComputePipelines(device->handle, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    vkf_rig_own(device, PIPELINE, pipeline);
    return pipeline;
}

struct vkf_rig_image kit_target(struct vkf_rig_device *device, VkImageUsageFlags usage)
{
    return vkf_rig_image(device, VK_FORMAT_R32_UINT, KIT_SIDE, KIT_SIDE, usage | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
}

void kit_assert_painted(struct vkf_rig_device *device, const struct vkf_rig_image *target, uint32_t value)
{
    uint32_t texels[KIT_NUMBERS];

    vkf_rig_read_image(device, target, texels, sizeof texels);
    kit_assert_numbers(texels, 0, value);
}

static const VkImageSubresourceRange whole = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

static void make_general(struct vkf_rig_device *device, VkImage image)
{
    const VkImageMemoryBarrier barrier = {TYPE(IMAGE_MEMORY_BARRIER), .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                          .image = image, .subresourceRange = whole};
    VkCommandBuffer cmd = vkf_rig_begin(device);

    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0,
                         NULL, 1, &barrier);
    vkf_rig_end_and_run(device, cmd);
}

struct vkf_rig_image kit_linear_image(struct vkf_rig_device *device, VkImageUsageFlags usage)
{
    struct vkf_rig_image image = {
        .format = VK_FORMAT_R32_UINT, .extent = {KIT_SIDE, KIT_SIDE}, .aspects = VK_IMAGE_ASPECT_COLOR_BIT};
    const VkImageCreateInfo info = {TYPE(IMAGE_CREATE_INFO),
                                    .imageType = VK_IMAGE_TYPE_2D,
                                    .format = image.format,
                                    .extent = {KIT_SIDE, KIT_SIDE, 1},
                                    .mipLevels = 1,
                                    .arrayLayers = 1,
                                    .samples = VK_SAMPLE_COUNT_1_BIT,
                                    .tiling = VK_IMAGE_TILING_LINEAR,
                                    .usage = usage};
    VkMemoryRequirements needs;

    vkf_assert_success(vkCreateImage(device->handle, &info, NULL, &image.handle));
    vkf_rig_own(device, IMAGE, image.handle);
    vkGetImageMemoryRequirements(device->handle, image.handle, &needs);
    image.memory = vkf_rig_memory(device, &needs, VKF_RIG_MAPPABLE, 0);
    vkf_assert_success(vkBindImageMemory(device->handle, image.handle, image.memory, 0));
    make_general(device, image.handle);
    if (usage & VK_IMAGE_USAGE_STORAGE_BIT) {
        const VkImageViewCreateInfo view = {TYPE(IMAGE_VIEW_CREATE_INFO), .image = image.handle,
                                            .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = image.format,
                                            .subresourceRange = whole};
        vkf_assert_success(vkCreateImageView(device->handle, &view, NULL, &image.view));
        vkf_rig_own(device, IMAGE_VIEW, image.view);
    }
    return image;
}

void *kit_map_image(struct vkf_rig_device *device, const struct vkf_rig_image *image)
{
    void *mapped;

    vkf_assert_success(vkMapMemory(device->handle, image->memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    return mapped;
}

void kit_move_texels(struct vkf_rig_device *device, const struct vkf_rig_image *image, void *mapped, uint32_t *numbers,
                     bool to_image)
{
    VkSubresourceLayout layout;

    vkGetImageSubresourceLayout(device->handle, image->handle, &(VkImageSubresource){image->aspects, 0, 0}, &layout);
    for (uint32_t y = 0; y < KIT_SIDE; y++) {
        void *row = (char *)mapped + layout.offset + y * layout.rowPitch;
        void *packed = numbers + y * KIT_SIDE;
        memcpy(to_image ? row : packed, to_image ? packed : row, KIT_SIDE * sizeof *numbers);
    }
}

void kit_annotate_object(struct vkf_rig_device *device, VkObjectType type, uint64_t handle)
{
    const VkDebugUtilsObjectNameInfoEXT name = {TYPE(DEBUG_UTILS_OBJECT_NAME_INFO_EXT), .objectType = type,
                                                .objectHandle = handle, .pObjectName = "a name"};
    const VkPrivateDataSlotCreateInfo info = {TYPE(PRIVATE_DATA_SLOT_CREATE_INFO)};
    VkPrivateDataSlot slot;
    uint64_t data;

    vkf_assert_success(CALL(vkSetDebugUtilsObjectNameEXT, device->handle, &name));
    vkf_assert_success(vkCreatePrivateDataSlot(device->handle, &info, NULL, &slot));
    vkf_rig_own(device, PRIVATE_DATA_SLOT, slot);
    vkf_assert_success(vkSetPrivateData(device->handle, type, handle, slot, 42));
    vkGetPrivateData(device->handle, type, handle, slot, &data);
    assert_int_equal(data, 42);
}
