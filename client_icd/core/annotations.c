/* What programs attach to objects: debug names and tags, which go to the server, and private data, which stays. */
#include "client_icd/core/device.h"
#include "client_icd/link/link.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* The worker passes over an id that it does not know, such as a fence's. */

VKAPI_ATTR VkResult VKAPI_CALL vkf_SetDebugUtilsObjectName(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *pInfo)
{
    const struct vkf_object *object = vkf_object_named(pInfo->objectType, pInfo->objectHandle);

    return object ? vkf_send_NameObject(device, vkf_id(object), pInfo->pObjectName) : VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_SetDebugUtilsObjectTag(VkDevice device, const VkDebugUtilsObjectTagInfoEXT *pInfo)
{
    const struct vkf_object *object = vkf_object_named(pInfo->objectType, pInfo->objectHandle);

    return object ? vkf_send_TagObject(device, vkf_id(object), pInfo->tagName, pInfo->tagSize, pInfo->pTag)
                  : VK_SUCCESS;
}

struct private_datum {
    uint64_t slot, value;
};

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreatePrivateDataSlot(VkDevice device,
                                                         const VkPrivateDataSlotCreateInfo *pCreateInfo VKF_UNUSED,
                                                         const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                         VkPrivateDataSlot *pSlot)
{
    static const struct vkf_object_class class = {.silent = true};

    return vkf_object_create(device, VK_OBJECT_TYPE_PRIVATE_DATA_SLOT, sizeof(struct vkf_object), &class, pSlot)
               ? VK_SUCCESS
               : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static bool store_datum(struct vkf_object *object, struct private_datum wanted)
{
    struct private_datum *place = NULL;

    vkf_array_for_each (struct private_datum, datum, &object->private_data) {
        if (datum->slot == wanted.slot || (!place && !vkf_object_is_live(datum->slot, VK_OBJECT_TYPE_UNKNOWN)))
            place = datum;
    }
    if (!place)
        return vkf_array_push(&object->private_data, &wanted);
    *place = wanted;
    return true;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_SetPrivateData(VkDevice device, VkObjectType objectType, uint64_t objectHandle,
                                                  VkPrivateDataSlot slot, uint64_t data)
{
    struct vkf_link *link = vkf_link_of(device);
    struct vkf_object *object = vkf_object_named(objectType, objectHandle);

    pthread_mutex_lock(&link->state_lock);
    bool stored = object && store_datum(object, (struct private_datum){(uint64_t)slot, data});
    pthread_mutex_unlock(&link->state_lock);
    return stored ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetPrivateData(VkDevice device, VkObjectType objectType, uint64_t objectHandle,
                                              VkPrivateDataSlot slot, uint64_t *pData)
{
    struct vkf_link *link = vkf_link_of(device);
    struct vkf_object *object = vkf_object_named(objectType, objectHandle);

    *pData = 0;
    if (!object)
        return;
    pthread_mutex_lock(&link->state_lock);
    vkf_array_for_each (struct private_datum, datum, &object->private_data) {
        if (datum->slot == (uint64_t)slot)
            *pData = datum->value;
    }
    pthread_mutex_unlock(&link->state_lock);
}
