/* What the tests of extensions share. The device owns all that is made here. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "tests/support/rig.h"
#include "vkferry/vulkan.h"

/* Calls an extension's function on the `device` in scope. */
#define CALL(name, ...) VKF_RIG_FUNCTION(device, name)(__VA_ARGS__)
#define TYPE(name) .sType = VK_STRUCTURE_TYPE_##name

/* As a pointer it faults when followed. As a handle it names nothing. */
#define GARBAGE(Type) ((Type)(uintptr_t)0xdead0)

enum { KIT_NUMBERS = 64, KIT_SIDE = 8 };
enum { KIT_ADDRESSED = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT, KIT_STORAGE = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT };

VkDeviceAddress kit_address(struct vkf_rig_device *device, VkBuffer buffer);

/* A mapped copy of some bytes, with an address. */
struct vkf_rig_buffer kit_upload(struct vkf_rig_device *device, const void *bytes, size_t size,
                                 VkBufferUsageFlags usage);

/* A mapped storage buffer that holds 0, 1, 2 and so on. */
struct vkf_rig_buffer kit_numbers(struct vkf_rig_device *device, VkBufferUsageFlags usage);
void kit_count_up(uint32_t *numbers);

/* Fails unless number n is n * factor + addend. */
void kit_assert_numbers(const uint32_t *numbers, uint32_t factor, uint32_t addend);

/* Fills in a structure of properties. */
void kit_properties(struct vkf_rig_device *device, void *properties);

/* For a pipeline that the test makes: it has no `handle` and no `set`. Only the compute stage sees the bindings. */
struct vkf_rig_pipeline kit_layout(struct vkf_rig_device *device, const struct vkf_rig_bindings *bindings,
                                   const void *chain);

VkPipelineShaderStageCreateInfo kit_stage(struct vkf_rig_device *device, VkShaderStageFlagBits stage,
                                          struct vkf_rig_spirv spirv);
VkPipeline kit_compute(struct vkf_rig_device *device, struct vkf_rig_spirv spirv, VkPipelineLayout layout,
                       VkPipelineCreateFlags flags, const void *chain);

/* KIT_SIDE by KIT_SIDE texels of VK_FORMAT_R32_UINT, in the general layout. */
struct vkf_rig_image kit_target(struct vkf_rig_device *device, VkImageUsageFlags usage);
void kit_assert_painted(struct vkf_rig_device *device, const struct vkf_rig_image *target, uint32_t value);

/* The same with linear tiling, in coherent memory that is not mapped yet. It has a view if it is for storage. */
struct vkf_rig_image kit_linear_image(struct vkf_rig_device *device, VkImageUsageFlags usage);

/* Maps such an image, and moves KIT_NUMBERS texels between it and an array. */
void *kit_map_image(struct vkf_rig_device *device, const struct vkf_rig_image *image);
void kit_move_texels(struct vkf_rig_device *device, const struct vkf_rig_image *image, void *mapped, uint32_t *numbers,
                     bool to_image);

/* Gives an object a debug name and private data, and reads the data back. */
#define kit_annotate(device, type, handle) kit_annotate_object((device), VK_OBJECT_TYPE_##type, (uint64_t)(handle))
void kit_annotate_object(struct vkf_rig_device *device, VkObjectType type, uint64_t handle);
