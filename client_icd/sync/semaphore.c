#include "client_icd/sync/semaphore.h"

#include "client_icd/link/link.h"
#include "client_icd/sync/run_ahead.h"
#include "client_icd/sync/submission.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo *pCreateInfo,
                                                   const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                   VkSemaphore *pSemaphore)
{
    struct vkf_semaphore *semaphore =
        vkf_object_create(device, VK_OBJECT_TYPE_SEMAPHORE, sizeof *semaphore, NULL, pSemaphore);
    if (!semaphore)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const VkSemaphoreTypeCreateInfo *type = VKF_FIND(pCreateInfo->pNext, SEMAPHORE_TYPE_CREATE_INFO);
    semaphore->timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    if (semaphore->timeline)
        semaphore->value = semaphore->promised = type->initialValue;
    return vkf_object_created(&semaphore->base, vkf_send_CreateSemaphore(device, pCreateInfo, pSemaphore), pSemaphore);
}

/* The client learns a value from a fence, and Mesa signals the fence a moment before the timeline. A host signal in
 * that gap would be overwritten by the lower value. The wait is for something that has all but happened. */
static void catch_up_on_server(VkDevice device, VkSemaphore handle, const struct vkf_semaphore *semaphore)
{
    pthread_mutex_lock(&semaphore->base.link->state_lock);
    const uint64_t known = semaphore->value;
    pthread_mutex_unlock(&semaphore->base.link->state_lock);

    const VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &handle, &known};
    vkf_send_WaitSemaphores(device, &info, UINT64_MAX);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_SignalSemaphore(VkDevice device, const VkSemaphoreSignalInfo *pSignalInfo)
{
    struct vkf_link *link = vkf_link_of(device);
    struct vkf_semaphore *semaphore = vkf_semaphore_from(pSignalInfo->semaphore);
    if (!semaphore)
        return VK_ERROR_UNKNOWN;

    vkf_upload_for_gated_work(vkf_device_from(device));
    catch_up_on_server(device, pSignalInfo->semaphore, semaphore);
    /* Sent before other threads can see the value, so that what they do about it comes later in the stream. */
    VkResult result = vkf_send_SignalSemaphore(device, pSignalInfo);

    pthread_mutex_lock(&link->state_lock);
    semaphore->value = VKF_MAX(semaphore->value, pSignalInfo->value);
    semaphore->promised = VKF_MAX(semaphore->promised, pSignalInfo->value);
    vkf_queues_retire(vkf_device_from(device));
    vkf_link_unlock_and_wake(link);
    return result == VK_SUCCESS ? vkf_link_flush(link) : result;
}

struct reading {
    VkSemaphore handle;
    uint64_t value;
};

/* Says "not yet" while the value is due to rise, so that a polling program gives way. */
static bool read_value(void *context)
{
    struct reading *reading = context;
    const struct vkf_semaphore *semaphore = vkf_semaphore_from(reading->handle);

    reading->value = semaphore ? semaphore->value : 0;
    return !semaphore || semaphore->value == semaphore->promised;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetSemaphoreCounterValue(VkDevice device, VkSemaphore semaphore, uint64_t *pValue)
{
    struct reading reading = {semaphore, 0};
    VkResult result = vkf_link_wait(vkf_link_of(device), read_value, &reading, 0);

    *pValue = reading.value;
    return result == VK_TIMEOUT ? VK_SUCCESS : result;
}

static bool have_values(void *context)
{
    const VkSemaphoreWaitInfo *info = context;
    uint32_t reached = 0;

    for (uint32_t i = 0; i < info->semaphoreCount; i++) {
        const struct vkf_semaphore *semaphore = vkf_semaphore_from(info->pSemaphores[i]);
        reached += !semaphore || semaphore->value >= info->pValues[i];
    }
    return reached == info->semaphoreCount || (reached && info->flags & VK_SEMAPHORE_WAIT_ANY_BIT);
}

struct vkf_point vkf_timeline_signaller(const struct vkf_semaphore *semaphore, uint64_t value)
{
    const struct vkf_device *device = semaphore->base.device;
    struct vkf_point found = {0};
    uint64_t lowest = UINT64_MAX;

    for (uint32_t i = 0; i < device->queue_count; i++) {
        vkf_list_for_each (node, &device->queues[i]->pending) {
            const struct vkf_submission *submission = VKF_CONTAINER_OF(node, struct vkf_submission, node);
            vkf_array_for_each (const struct vkf_semaphore_use, signal, &submission->signals) {
                if (signal->semaphore == semaphore && signal->value >= value && signal->value <= lowest) {
                    found = submission->point;
                    lowest = signal->value;
                }
            }
        }
    }
    return found;
}

static struct vkf_point first_signaller(void *context)
{
    const VkSemaphoreWaitInfo *info = context;

    /* Which of several comes first is something that the program can tell. */
    if (info->semaphoreCount > 1 && info->flags & VK_SEMAPHORE_WAIT_ANY_BIT)
        return (struct vkf_point){0};
    for (uint32_t i = 0; i < info->semaphoreCount; i++) {
        const struct vkf_semaphore *semaphore = vkf_semaphore_from(info->pSemaphores[i]);
        if (semaphore && semaphore->value < info->pValues[i])
            return vkf_timeline_signaller(semaphore, info->pValues[i]);
    }
    return (struct vkf_point){0};
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_WaitSemaphores(VkDevice device, const VkSemaphoreWaitInfo *pWaitInfo,
                                                  uint64_t timeout)
{
    const struct vkf_goal goal = {.ready = have_values, .awaited = first_signaller, .context = (void *)pWaitInfo};

    return vkf_wait_running_ahead(vkf_link_of(device), &goal, timeout);
}
