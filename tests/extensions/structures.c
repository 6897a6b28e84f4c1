#include "tests/extensions/structures.h"

enum { INPUT = VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR | KIT_ADDRESSED };

struct structure structure_create(struct vkf_rig_device *device, VkAccelerationStructureTypeKHR type, VkDeviceSize size)
{
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR | KIT_ADDRESSED;
    const VkAccelerationStructureCreateInfoKHR info = {TYPE(ACCELERATION_STRUCTURE_CREATE_INFO_KHR),
                                                       .buffer = vkf_rig_mapped_buffer(device, size, usage).handle,
                                                       .size = size, .type = type};
    struct structure structure = {.type = type};

    vkf_assert_success(CALL(vkCreateAccelerationStructureKHR, device->handle, &info, NULL, &structure.handle));
    const VkAccelerationStructureDeviceAddressInfoKHR which = {TYPE(ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR),
                                                               .accelerationStructure = structure.handle};
    structure.address = CALL(vkGetAccelerationStructureDeviceAddressKHR, device->handle, &which);
    return structure;
}

void structure_destroy(struct vkf_rig_device *device, const struct structure *structure)
{
    CALL(vkDestroyAccelerationStructureKHR, device->handle, structure->handle, NULL);
}

static VkAccelerationStructureBuildGeometryInfoKHR build_info(VkAccelerationStructureTypeKHR type)
{
    return (VkAccelerationStructureBuildGeometryInfoKHR){
        TYPE(ACCELERATION_STRUCTURE_BUILD_GEOMETRY_INFO_KHR), .type = type,
        .flags = VK_BUILD_ACCELERATION_STRUCTURE_ALLOW_COMPACTION_BIT_KHR,
        .srcAccelerationStructure = GARBAGE(VkAccelerationStructureKHR), .geometryCount = 1};
}

static struct structure create_for(struct vkf_rig_device *device, VkAccelerationStructureTypeKHR type,
                                   const VkAccelerationStructureGeometryKHR *geometry)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = build_info(type);
    VkAccelerationStructureBuildSizesInfoKHR sizes = {TYPE(ACCELERATION_STRUCTURE_BUILD_SIZES_INFO_KHR)};

    info.ppGeometries = &geometry;
    info.dstAccelerationStructure = GARBAGE(VkAccelerationStructureKHR);
    CALL(vkGetAccelerationStructureBuildSizesKHR, device->handle, VK_ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR,
         &info, &(uint32_t){1}, &sizes);

    struct structure structure = structure_create(device, type, sizes.accelerationStructureSize);
    structure.geometry = *geometry;
    structure.scratch =
        kit_address(device, vkf_rig_local_buffer(device, sizes.buildScratchSize, KIT_STORAGE | KIT_ADDRESSED).handle);
    return structure;
}

struct scene scene_create(struct vkf_rig_device *device)
{
    struct scene scene = {.vertices = vkf_rig_mapped_buffer(device, sizeof(float[3][3]), INPUT),
                          .instances =
                              vkf_rig_mapped_buffer(device, sizeof(VkAccelerationStructureInstanceKHR), INPUT)};
    const VkAccelerationStructureGeometryKHR triangle = {
        TYPE(ACCELERATION_STRUCTURE_GEOMETRY_KHR), .geometryType = VK_GEOMETRY_TYPE_TRIANGLES_KHR,
        .geometry.triangles = {TYPE(ACCELERATION_STRUCTURE_GEOMETRY_TRIANGLES_DATA_KHR),
                               .vertexFormat = VK_FORMAT_R32G32B32_SFLOAT,
                               .vertexData.deviceAddress = kit_address(device, scene.vertices.handle),
                               .vertexStride = sizeof(float[3]), .maxVertex = 2, .indexType = VK_INDEX_TYPE_NONE_KHR}};
    const VkAccelerationStructureGeometryKHR instance = {
        TYPE(ACCELERATION_STRUCTURE_GEOMETRY_KHR), .geometryType = VK_GEOMETRY_TYPE_INSTANCES_KHR,
        .geometry.instances = {TYPE(ACCELERATION_STRUCTURE_GEOMETRY_INSTANCES_DATA_KHR),
                               .data.deviceAddress = kit_address(device, scene.instances.handle)}};

    scene.bottom = create_for(device, VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR, &triangle);
    scene.top = create_for(device, VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR, &instance);
    return scene;
}

void scene_destroy(struct vkf_rig_device *device, const struct scene *scene)
{
    structure_destroy(device, &scene->top);
    structure_destroy(device, &scene->bottom);
}

void scene_place_triangle(const struct scene *scene, float distance)
{
    const float corners[3][3] = {{-1, -1, distance}, {3, -1, distance}, {-1, 3, distance}};

    memcpy(scene->vertices.data, corners, sizeof corners);
}

void scene_place_instance(const struct scene *scene, const struct structure *bottom, float x)
{
    *(VkAccelerationStructureInstanceKHR *)scene->instances.data =
        (VkAccelerationStructureInstanceKHR){.transform = {{{1, 0, 0, x}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
                                             .mask = 0xff,
                                             .accelerationStructureReference = bottom->address};
}

/* Each level names its geometry in another of the two ways. */
void structure_build(struct vkf_rig_device *device, VkCommandBuffer cmd, const struct structure *structure)
{
    VkAccelerationStructureBuildGeometryInfoKHR info = build_info(structure->type);
    const VkAccelerationStructureGeometryKHR *geometry = &structure->geometry;
    const VkAccelerationStructureBuildRangeInfoKHR *range =
        &(VkAccelerationStructureBuildRangeInfoKHR){.primitiveCount = 1};

    if (structure->type == VK_ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR)
        info.pGeometries = geometry;
    else
        info.ppGeometries = &geometry;
    info.dstAccelerationStructure = structure->handle;
    info.scratchData.deviceAddress = structure->scratch;
    CALL(vkCmdBuildAccelerationStructuresKHR, cmd, 1, &info, &range);
    vkf_rig_barrier(cmd);
}
