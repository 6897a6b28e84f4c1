#include "client_icd/sync/event.h"

#include "client_icd/link/link.h"
#include "client_icd/sync/submission.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateEvent(VkDevice device, const VkEventCreateInfo *pCreateInfo,
                                               const VkAllocationCallbacks *pAllocator VKF_UNUSED, VkEvent *pEvent)
{
    struct vkf_event *event = vkf_object_create(device, VK_OBJECT_TYPE_EVENT, sizeof *event, NULL, pEvent);
    if (!event)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    event->device_only = pCreateInfo->flags & VK_EVENT_CREATE_DEVICE_ONLY_BIT;
    return vkf_object_created(&event->base, vkf_send_CreateEvent(device, pCreateInfo, pEvent), pEvent);
}

static void change_on_host(VkEvent handle, bool set)
{
    struct vkf_event *event = vkf_event_from(handle);
    if (!event)
        return;

    pthread_mutex_lock(&event->base.link->state_lock);
    event->set = set;
    event->host_changes++;
    pthread_mutex_unlock(&event->base.link->state_lock);
}

/* Pending work may be waiting for the event, or about to change it. Otherwise the next submit carries the change. */
static VkResult flush_if_awaited(VkDevice device, VkResult result)
{
    return result == VK_SUCCESS && vkf_has_gated_work(vkf_device_from(device)) ? vkf_link_flush(vkf_link_of(device))
                                                                               : result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_SetEvent(VkDevice device, VkEvent event)
{
    vkf_upload_for_gated_work(vkf_device_from(device));
    change_on_host(event, true);
    return flush_if_awaited(device, vkf_send_SetEvent(device, event));
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_ResetEvent(VkDevice device, VkEvent event)
{
    change_on_host(event, false);
    return flush_if_awaited(device, vkf_send_ResetEvent(device, event));
}

static bool is_set(void *event)
{
    return event && ((struct vkf_event *)event)->set;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetEventStatus(VkDevice device, VkEvent event)
{
    VkResult result = vkf_link_wait(vkf_link_of(device), is_set, vkf_event_from(event), 0);

    return result == VK_SUCCESS ? VK_EVENT_SET : result == VK_TIMEOUT ? VK_EVENT_RESET : result;
}

void vkf_event_on_state(struct vkf_object *object, struct vkf_reader *r)
{
    struct vkf_event *event = (struct vkf_event *)object;
    uint64_t host_changes = vkf_get_u64(r);
    bool set = vkf_get_u32(r);

    /* A report that crossed one of the host's changes is overtaken by it. */
    pthread_mutex_lock(&object->link->state_lock);
    if (host_changes == event->host_changes)
        event->set = set;
    pthread_mutex_unlock(&object->link->state_lock);
}
