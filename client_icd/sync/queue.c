#include "client_icd/sync/queue.h"

#include <stdlib.h>

#include "client_icd/link/link.h"
#include "client_icd/sync/run_ahead.h"
#include "client_icd/sync/submission.h"
#include "generated/entry_points.h"
#include "generated/remote.h"
#include "protocol/support/system.h"

static VkResult create_queue(struct vkf_device *device, const VkDeviceQueueInfo2 *info)
{
    static const struct vkf_object_class class = {.silent = true};
    VkQueue handle;
    struct vkf_queue *queue = vkf_object_create(device, VK_OBJECT_TYPE_QUEUE, sizeof *queue, &class, &handle);
    if (!queue)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    queue->family = info->queueFamilyIndex;
    queue->index = info->queueIndex;
    queue->create_flags = info->flags;
    queue->call_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    vkf_list_init(&queue->pending);
    pthread_mutex_lock(&device->base.link->state_lock);
    device->queues[device->queue_count++] = queue;
    pthread_mutex_unlock(&device->base.link->state_lock);
    return vkf_send_GetDeviceQueue2(vkf_device_handle(device), info, &handle);
}

VkResult vkf_queues_create(struct vkf_device *device, const VkDeviceCreateInfo *info)
{
    size_t total = 0;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++)
        total += info->pQueueCreateInfos[i].queueCount;
    device->queues = calloc(VKF_MAX(total, 1), sizeof *device->queues);

    VkResult result = device->queues ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        const VkDeviceQueueCreateInfo *family = &info->pQueueCreateInfos[i];
        for (uint32_t index = 0; result == VK_SUCCESS && index < family->queueCount; index++)
            result = create_queue(device, &(VkDeviceQueueInfo2){VK_STRUCTURE_TYPE_DEVICE_QUEUE_INFO_2, NULL,
                                                                family->flags, family->queueFamilyIndex, index});
    }
    return result;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDeviceQueue2(VkDevice handle, const VkDeviceQueueInfo2 *pInfo, VkQueue *pQueue)
{
    const struct vkf_device *device = vkf_device_from(handle);

    *pQueue = VK_NULL_HANDLE;
    for (uint32_t i = 0; i < device->queue_count; i++) {
        struct vkf_queue *queue = device->queues[i];
        if (queue->family == pInfo->queueFamilyIndex && queue->index == pInfo->queueIndex &&
            queue->create_flags == pInfo->flags)
            *pQueue = (VkQueue)queue;
    }
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue *pQueue)
{
    vkf_GetDeviceQueue2(device, &(VkDeviceQueueInfo2){.queueFamilyIndex = family, .queueIndex = index}, pQueue);
}

/* Calls on a lost link change nothing, and in a forked child the lock's holder may be gone. */
bool vkf_queue_lock(VkQueue handle)
{
    struct vkf_queue *queue = vkf_queue_from(handle);

    return queue->create_flags & VK_DEVICE_QUEUE_CREATE_INTERNALLY_SYNCHRONIZED_BIT_KHR && !queue->base.link->lost &&
           pthread_mutex_lock(&queue->call_lock) == 0;
}

void vkf_queue_unlock(VkQueue handle, bool locked)
{
    if (locked)
        pthread_mutex_unlock(&vkf_queue_from(handle)->call_lock);
}

/* Seeing a submission finish tells the program that all it waited for has finished too, with its writes. The worker
 * watches each queue by itself, and may report them in the other order. */
static bool can_retire(const struct vkf_submission *submission)
{
    const struct vkf_queue *queue = submission->point.queue;

    return submission->point.serial <= VKF_MAX(queue->reached, queue->assumed) &&
           vkf_submission_is_released(submission);
}

static bool retire_some(struct vkf_queue *queue)
{
    uint64_t before = queue->retired;

    vkf_list_for_each (node, &queue->pending) {
        struct vkf_submission *submission = VKF_CONTAINER_OF(node, struct vkf_submission, node);
        if (!can_retire(submission))
            break;
        vkf_array_for_each (const struct vkf_semaphore_use, signal, &submission->signals)
            signal->semaphore->value = VKF_MAX(signal->semaphore->value, signal->value);
        queue->base.device->gated_count -= submission->gated;
        queue->retired = submission->point.serial;
        vkf_list_remove(node);
        vkf_submission_destroy(submission);
    }
    return queue->retired != before;
}

void vkf_queues_retire(struct vkf_device *device)
{
    for (bool progress = true; progress;) {
        progress = false;
        for (uint32_t i = 0; i < device->queue_count; i++)
            progress |= retire_some(device->queues[i]);
    }
}

void vkf_queues_abandon(struct vkf_device *device)
{
    pthread_mutex_lock(&device->base.link->state_lock);
    for (; device->queue_count; device->queue_count--) {
        vkf_list_for_each (node, &device->queues[device->queue_count - 1]->pending) {
            vkf_list_remove(node);
            vkf_submission_destroy(VKF_CONTAINER_OF(node, struct vkf_submission, node));
        }
    }
    pthread_mutex_unlock(&device->base.link->state_lock);
}

void vkf_queue_on_reached(struct vkf_object *object, struct vkf_reader *r)
{
    struct vkf_queue *queue = (struct vkf_queue *)object;
    const uint64_t serial = vkf_get_u64(r);
    const uint64_t now = vkf_now();

    pthread_mutex_lock(&object->link->state_lock);
    if (serial > queue->announced)
        vkf_reader_fail(r, "it reports work that was never sent");
    while (!r->error && queue->reached < serial)
        queue->reached_at[++queue->reached % VKF_COUNT(queue->reached_at)] = now;
    vkf_queues_retire(object->device);
    vkf_link_unlock_and_wake(object->link);
}

static bool has_passed(void *point)
{
    return vkf_point_has_passed(*(struct vkf_point *)point);
}

static struct vkf_point itself(void *point)
{
    return *(struct vkf_point *)point;
}

VkResult vkf_point_wait(struct vkf_point point, uint64_t timeout)
{
    const struct vkf_goal goal = {.ready = has_passed, .awaited = itself, .context = &point};

    return point.queue ? vkf_wait_running_ahead(point.queue->base.link, &goal, timeout) : VK_SUCCESS;
}

VkResult vkf_queue_flush(struct vkf_queue *queue)
{
    queue->dispatched = queue->submitted;
    return vkf_link_flush(queue->base.link);
}

bool vkf_point_settle(struct vkf_point point)
{
    /* The work may be waiting for an event that this thread is to set. */
    const uint64_t patience = VKF_SECONDS(20);

    return vkf_point_has_passed(point) ||
           (point.serial <= point.queue->presented && vkf_point_wait(point, patience) == VK_SUCCESS);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_QueueWaitIdle(VkQueue handle)
{
    struct vkf_queue *queue = vkf_queue_from(handle);

    pthread_mutex_lock(&queue->base.link->state_lock);
    const struct vkf_point last = {queue, queue->submitted};
    pthread_mutex_unlock(&queue->base.link->state_lock);
    return vkf_point_wait(last, UINT64_MAX);
}

static bool is_idle(void *context)
{
    const struct vkf_device *device = context;

    for (uint32_t i = 0; i < device->queue_count; i++) {
        const struct vkf_queue *queue = device->queues[i];
        if (queue->reached < queue->idle_at || queue->retired < queue->idle_at)
            return false;
    }
    return true;
}

/* Never runs ahead. Programs call it before they exit or stop their clock, and may not ask about the device again. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_DeviceWaitIdle(VkDevice handle)
{
    struct vkf_device *device = vkf_device_from(handle);

    /* Other threads may go on submitting to internally synchronized queues. */
    pthread_mutex_lock(&device->base.link->state_lock);
    for (uint32_t i = 0; i < device->queue_count; i++)
        device->queues[i]->idle_at = device->queues[i]->submitted;
    pthread_mutex_unlock(&device->base.link->state_lock);
    return vkf_link_wait(device->base.link, is_idle, device, UINT64_MAX);
}
