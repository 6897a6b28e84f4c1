/* The queries of ray tracing that need more than forwarding. */
#include <stdlib.h>

#include "client_icd/core/device.h"
#include "client_icd/link/link.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* A size depends on no address, other than on whether there is a transform. Without them the answer is cached from
 * frame to frame, and no host pointer leaves the process. */
static VkAccelerationStructureGeometryKHR without_addresses(VkAccelerationStructureGeometryKHR geometry)
{
    VkAccelerationStructureGeometryTrianglesDataKHR *triangles = &geometry.geometry.triangles;

    if (geometry.geometryType == VK_GEOMETRY_TYPE_TRIANGLES_KHR) {
        triangles->vertexData.deviceAddress = triangles->indexData.deviceAddress = 0;
        triangles->transformData.deviceAddress = triangles->transformData.deviceAddress != 0;
    } else if (geometry.geometryType == VK_GEOMETRY_TYPE_AABBS_KHR) {
        geometry.geometry.aabbs.data.deviceAddress = 0;
    } else {
        geometry.geometry.instances.data.deviceAddress = 0;
    }
    return geometry;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetAccelerationStructureBuildSizes(
    VkDevice device, VkAccelerationStructureBuildTypeKHR buildType,
    const VkAccelerationStructureBuildGeometryInfoKHR *pInfo, const uint32_t *pMaxPrimitiveCounts,
    VkAccelerationStructureBuildSizesInfoKHR *pSizes)
{
    VkAccelerationStructureGeometryKHR *geometries = calloc(VKF_MAX(pInfo->geometryCount, 1u), sizeof *geometries);

    pSizes->accelerationStructureSize = pSizes->updateScratchSize = pSizes->buildScratchSize = 0;
    if (!geometries) {
        vkf_link_lose(vkf_link_of(device), "there is no memory to size an acceleration structure with");
        return;
    }
    for (uint32_t i = 0; i < pInfo->geometryCount; i++)
        geometries[i] = without_addresses(pInfo->pGeometries ? pInfo->pGeometries[i] : *pInfo->ppGeometries[i]);

    /* The mode, the structures and the scratch memory are ignored, and may be garbage. */
    const VkAccelerationStructureBuildGeometryInfoKHR info = {.sType = pInfo->sType,
                                                              .pNext = pInfo->pNext,
                                                              .type = pInfo->type,
                                                              .flags = pInfo->flags,
                                                              .geometryCount = pInfo->geometryCount,
                                                              .pGeometries = geometries};
    vkf_ask_GetAccelerationStructureBuildSizes(device, buildType, &info, pMaxPrimitiveCounts, pSizes);
    free(geometries);
}

/* The program's room may be larger than the handles, and what follows them must stay as it is. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_GetRayTracingShaderGroupHandles(VkDevice device, VkPipeline pipeline,
                                                                   uint32_t firstGroup, uint32_t groupCount,
                                                                   size_t dataSize, void *pData)
{
    const VkPhysicalDeviceRayTracingPipelinePropertiesKHR *properties = VKF_FIND(
        vkf_device_from(device)->physical->properties.pNext, PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR);
    uint64_t size = properties ? (uint64_t)groupCount * properties->shaderGroupHandleSize : 0;

    return vkf_ask_GetRayTracingShaderGroupHandles(device, pipeline, firstGroup, groupCount,
                                                   (size_t)VKF_MIN(size, dataSize), pData);
}
