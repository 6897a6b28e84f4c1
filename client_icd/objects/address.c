#include "client_icd/objects/address.h"

#include "client_icd/memory/allocation.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* The answer comes with the next reply or completion, so one trip brings those of all allocations bound until then. */
void vkf_address_on_bound(struct vkf_buffer *buffer)
{
    struct vkf_object *object = &buffer->resource.base;
    struct vkf_memory *memory = buffer->lies_at_offset ? vkf_memory_from(buffer->memory) : NULL;

    if (memory && !atomic_exchange(&memory->asked_for_base, true))
        vkf_send_ReportBaseAddress(vkf_device_handle(object->device), (VkBuffer)vkf_id(object), vkf_id(&memory->base),
                                   buffer->offset);
}

void vkf_address_on_base(struct vkf_object *object, struct vkf_reader *r)
{
    ((struct vkf_memory *)object)->base_address = vkf_get_u64(r);
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL vkf_GetBufferDeviceAddress(VkDevice device,
                                                                 const VkBufferDeviceAddressInfo *pInfo)
{
    struct vkf_buffer *buffer = vkf_buffer_from(pInfo->buffer);
    if (!buffer || !buffer->lies_at_offset)
        return vkf_ask_GetBufferDeviceAddress(device, pInfo);
    if (buffer->address)
        return buffer->address;

    const struct vkf_memory *memory = vkf_memory_from(buffer->memory);
    VkDeviceAddress address = memory ? memory->base_address : 0;
    if (address) {
        address += buffer->offset;
        vkf_send_CheckAddress(device, pInfo->buffer, address);
    } else {
        address = vkf_ask_GetBufferDeviceAddress(device, pInfo);
    }
    buffer->address = address;
    return address;
}
