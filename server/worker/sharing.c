#include "server/worker/sharing.h"

#include <sys/mman.h>
#include <unistd.h>

#include "generated/serve.h"
#include "protocol/link/messages.h"
#include "protocol/support/log.h"
#include "protocol/support/shared_file.h"

#define HANDLE_TYPE VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT

void vkf_sharing_take_file(struct vkf_session *session, uint32_t number)
{
    session->shared_file = vkf_channel_take_descriptor(&session->channel, number);
    if (session->shared_file < 0)
        return;

    session->shared_size = VKF_MIN(vkf_shared_file_size(session->shared_file), VKF_SHARED_FILE_SIZE);
    if (!session->shared_size) {
        vkf_warn("the client's file for shared memory is empty, unsealed or not in memory, so mappings are mirrored");
        close(session->shared_file);
        session->shared_file = -1;
    }
}

void vkf_sharing_survey(struct vkf_session *session, struct vkf_worker_physical_device *physical)
{
    if (!session->shared_size || !physical->has_host_import)
        return;

    VkPhysicalDeviceExternalMemoryHostPropertiesEXT host = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_MEMORY_HOST_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &host};
    session->vk.GetPhysicalDeviceProperties2(physical->handle, &properties);
    if (host.minImportedHostPointerAlignment > (uint64_t)getpagesize())
        return;

    /* Elsewhere, device-local means memory of the device's own, which a program chose for its speed. */
    const bool unified = properties.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU ||
                         properties.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU;
    for (uint32_t i = 0; i < physical->memory.memoryTypeCount; i++) {
        const VkMemoryPropertyFlags flags = physical->memory.memoryTypes[i].propertyFlags;
        if (flags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT && (unified || !(flags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT)))
            physical->shareable_types |= 1u << i;
    }
}

static bool can_import(struct vkf_worker_device *device, const void *pages, uint32_t type)
{
    VkMemoryHostPointerPropertiesEXT found = {.sType = VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};

    return device->get_host_pointer_properties(device->handle, HANDLE_TYPE, pages, &found) == VK_SUCCESS &&
           found.memoryTypeBits >> type & 1;
}

/* The mapping takes in the range's spare granule, since software drivers read a little past a buffer's end. */
void *vkf_sharing_map(const struct vkf_session *session, uint64_t offset, uint64_t size)
{
    if (size > SIZE_MAX / 2 || !vkf_shared_range_fits(offset, size, session->shared_size))
        return NULL;

    void *pages = mmap(NULL, (size_t)vkf_shared_range_size(size), PROT_READ | PROT_WRITE, MAP_SHARED,
                       session->shared_file, (off_t)offset);
    return pages == MAP_FAILED ? NULL : pages;
}

VkResult vkf_sharing_import(struct vkf_worker_device *device, const VkMemoryAllocateInfo *info, uint64_t offset,
                            VkDeviceMemory *memory, void **pages)
{
    const struct vkf_session *session = device->session;
    const uint64_t size = info->allocationSize;
    if (!(device->shared_types >> info->memoryTypeIndex & 1) || size > SIZE_MAX / 2 ||
        !vkf_shared_range_fits(offset, size, session->shared_size))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;

    *pages = vkf_sharing_map(session, offset, size);
    if (!*pages)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    /* A host pointer cannot be dedicated, and no buffer that insists on it is shareable. */
    VkMemoryDedicatedAllocateInfo *dedicated = VKF_FIND(info->pNext, MEMORY_DEDICATED_ALLOCATE_INFO);
    if (dedicated)
        dedicated->buffer = VK_NULL_HANDLE;

    const VkImportMemoryHostPointerInfoEXT import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, info->pNext,
                                                     HANDLE_TYPE, *pages};
    const VkMemoryAllocateInfo whole = {info->sType, &import, vkf_round_up(size, (uint64_t)getpagesize()),
                                        info->memoryTypeIndex};
    VkResult result = can_import(device, *pages, info->memoryTypeIndex)
                          ? device->vk.AllocateMemory(device->handle, &whole, NULL, memory)
                          : VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (result != VK_SUCCESS)
        vkf_sharing_unmap(*pages, size);
    return result;
}

void vkf_sharing_unmap(void *pages, uint64_t size)
{
    madvise(pages, (size_t)vkf_shared_range_size(size), MADV_REMOVE);
    munmap(pages, (size_t)vkf_shared_range_size(size));
}

/* A driver may have the extension and still import anonymous pages only, as those on amdgpu do. */
void vkf_sharing_probe(struct vkf_worker_device *device)
{
    if (!device->physical->shareable_types)
        return;

    device->get_host_pointer_properties = (PFN_vkGetMemoryHostPointerPropertiesEXT)vkGetDeviceProcAddr(
        device->handle, "vkGetMemoryHostPointerPropertiesEXT");
    device->shared_types = device->get_host_pointer_properties ? device->physical->shareable_types : 0;
    for (uint32_t type = 0; type < device->physical->memory.memoryTypeCount; type++) {
        const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, 1, type};
        VkDeviceMemory memory;
        void *pages;
        if (vkf_sharing_import(device, &info, 0, &memory, &pages) == VK_SUCCESS) {
            device->vk.FreeMemory(device->handle, memory, NULL);
            vkf_sharing_unmap(pages, info.allocationSize);
        } else {
            device->shared_types &= ~(1u << type);
        }
    }
    if (!device->shared_types)
        vkf_info("the driver does not import shared pages, so mapped memory is mirrored");
}

static VkResult create_importing(struct vkf_worker_device *device, VkBufferCreateInfo info, VkBuffer *buffer)
{
    /* The program's own can only be empty, as no kind of external memory is offered. */
    VkExternalMemoryBufferCreateInfo *given = VKF_FIND(info.pNext, EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
    VkExternalMemoryBufferCreateInfo added = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, info.pNext,
                                              HANDLE_TYPE};
    if (given)
        given->handleTypes = HANDLE_TYPE;
    else
        info.pNext = &added;

    VkResult result = device->vk.CreateBuffer(device->handle, &info, NULL, buffer);
    if (given)
        given->handleTypes = 0;
    return result;
}

static bool supports_import(struct vkf_worker_device *device, const VkBufferCreateInfo *info)
{
    VkPhysicalDeviceExternalBufferInfo question = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_BUFFER_INFO, NULL,
                                                   info->flags, info->usage, HANDLE_TYPE};
#ifdef VK_KHR_maintenance5
    const VkBufferUsageFlags2CreateInfoKHR *given = VKF_FIND(info->pNext, BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR);
    const VkBufferUsageFlags2CreateInfoKHR wide = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR, NULL,
                                                   given ? given->usage : 0};
    question.pNext = given ? &wide : NULL;
#endif
    VkExternalBufferProperties answer = {.sType = VK_STRUCTURE_TYPE_EXTERNAL_BUFFER_PROPERTIES};
    device->vk.GetPhysicalDeviceExternalBufferProperties(device->physical->handle, &question, &answer);

    const VkExternalMemoryFeatureFlags features = answer.externalMemoryProperties.externalMemoryFeatures;
    return features & VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT &&
           !(features & VK_EXTERNAL_MEMORY_FEATURE_DEDICATED_ONLY_BIT);
}

VkResult vkf_sharing_create_buffer(struct vkf_worker_device *device, const VkBufferCreateInfo *info, VkBuffer *buffer)
{
    return supports_import(device, info) ? create_importing(device, *info, buffer) : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

void vkf_sharing_measure(struct vkf_worker_device *device, const VkBufferCreateInfo *info, VkfNeeds *needs)
{
    VkMemoryRequirements *plain = &needs->requirements;
    const uint32_t wanted = plain->memoryTypeBits & device->shared_types;
    VkBufferMemoryRequirementsInfo2 query = {.sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2};

    /* Types that the device does not import are mirrored under either name. Every flag ties a buffer to memory of some
     * other kind: sparse, protected, or at an address that is replayed. */
    needs->shareable = !wanted;
    if (!wanted || info->flags || needs->requiresDedicated ||
        vkf_sharing_create_buffer(device, info, &query.buffer) != VK_SUCCESS)
        return;

    VkMemoryDedicatedRequirements dedicated = {.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
    VkMemoryRequirements2 found = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, .pNext = &dedicated};
    device->vk.GetBufferMemoryRequirements2(device->handle, &query, &found);
    device->vk.DestroyBuffer(device->handle, query.buffer, NULL);
    if (dedicated.requiresDedicatedAllocation || wanted & ~found.memoryRequirements.memoryTypeBits)
        return;
    needs->shareable = VK_TRUE;
    plain->size = VKF_MAX(plain->size, found.memoryRequirements.size);
    plain->alignment = VKF_MAX(plain->alignment, found.memoryRequirements.alignment);
}

/* Only a buffer that was made for imported memory may be bound to it, but such a buffer may be barred from video
 * memory. So each starts as the program described it. Nothing can refer to one that is not yet bound. */
VkResult vkf_serve_RemakeBuffer(struct vkf_call *call, struct vkf_args_RemakeBuffer *args)
{
    struct vkf_worker_device *device = call->target->device;
    struct vkf_entry *entry = vkf_call_named(call, VK_OBJECT_TYPE_BUFFER);
    if (!entry || !vkf_call_can_run(call, device->shared_types))
        return VK_ERROR_UNKNOWN;

    VkBuffer buffer;
    VkResult result = create_importing(device, *args->pCreateInfo, &buffer);
    if (result == VK_SUCCESS) {
        call->vk->DestroyBuffer(args->device, args->buffer, NULL);
        entry->handle = (uint64_t)buffer;
    }
    return result;
}
