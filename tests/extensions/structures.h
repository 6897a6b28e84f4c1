/* A scene for rays: one triangle across the z axis, in a bottom-level structure under a top-level one. */
#pragma once

#include "tests/extensions/kit.h"

struct structure {
    VkAccelerationStructureKHR handle;
    VkAccelerationStructureTypeKHR type;
    VkAccelerationStructureGeometryKHR geometry;
    VkDeviceAddress address, scratch;
};

struct scene {
    struct vkf_rig_buffer vertices, instances; /* mapped */
    struct structure bottom, top;
};

/* Without a geometry or scratch memory. Its buffer is mapped. */
struct structure structure_create(struct vkf_rig_device *device, VkAccelerationStructureTypeKHR type,
                                  VkDeviceSize size);
void structure_destroy(struct vkf_rig_device *device, const struct structure *structure);

struct scene scene_create(struct vkf_rig_device *device);
void scene_destroy(struct vkf_rig_device *device, const struct scene *scene);

/* These write mapped memory, which the next build reads. */
void scene_place_triangle(const struct scene *scene, float distance);
void scene_place_instance(const struct scene *scene, const struct structure *bottom, float x);

/* Records a build, and a barrier after it. */
void structure_build(struct vkf_rig_device *device, VkCommandBuffer cmd, const struct structure *structure);
