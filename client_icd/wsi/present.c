/* Acquiring, presenting and waiting for presents. Acquire and present ask the server nothing. */
#include <stdlib.h>

#include "client_icd/link/link.h"
#include "client_icd/sync/fence.h"
#include "client_icd/sync/run_ahead.h"
#include "client_icd/sync/submission.h"
#include "client_icd/wsi/swapchain.h"
#include "generated/entry_points.h"
#include "generated/remote.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"

/* One frame is drawn, one travels and one is shown. */
enum { ALWAYS_QUEUED = 3 };
#define SHORT_ROUND_TRIP VKF_MILLISECONDS(2)
#define BACKED_UP_DELAY VKF_MILLISECONDS(100)

/* An image is free once it has been read back. So, as on a local driver, all that its last present waited for has
 * finished when it is acquired again, which programs rely on to reuse what belongs to that image. */
static struct vkf_swapchain_image *oldest_image(struct vkf_swapchain_images *images, bool free)
{
    struct vkf_swapchain_image *oldest = NULL;

    for (struct vkf_swapchain_image *image = images->items; image < images->items + images->count; image++) {
        if (!image->acquired && vkf_point_has_passed(image->copied) == free &&
            (!oldest || image->last_present < oldest->last_present))
            oldest = image;
    }
    return oldest;
}

static uint64_t age_of_present(const struct vkf_swapchain *swapchain, uint64_t number)
{
    return vkf_now() - swapchain->present_times[number % VKF_MAX_QUEUED_PRESENTS];
}

/* Whether frames wait for the monitor or for the link's capacity, rather than for its length. */
static bool is_backed_up(const struct vkf_swapchain *swapchain)
{
    return swapchain->inbox.complete - swapchain->inbox.taken > 1 ||
           age_of_present(swapchain, swapchain->finished.number + 1) > swapchain->inbox.round_trip + BACKED_UP_DELAY;
}

/* A long link needs more frames under way to be kept full, so the latest do not count: those of three round trips,
 * since news comes in bursts, or of one where more would only queue. Time alone never turns a no into a yes. */
static bool has_room(const struct vkf_swapchain *swapchain)
{
    uint64_t queued = swapchain->presented.number - swapchain->finished.number;
    uint64_t round_trip = swapchain->inbox.round_trip;

    if (swapchain->presented.droppable || queued < ALWAYS_QUEUED)
        return true;
    return queued < VKF_MAX_QUEUED_PRESENTS && round_trip > SHORT_ROUND_TRIP &&
           age_of_present(swapchain, swapchain->finished.number + ALWAYS_QUEUED) <
               (is_backed_up(swapchain) ? 1 : 3) * round_trip;
}

struct acquisition {
    struct vkf_swapchain *swapchain;
    struct vkf_swapchain_image *image;
    VkResult status;
    bool waited;
};

static bool can_acquire(void *context)
{
    struct acquisition *acquisition = context;
    struct vkf_swapchain *swapchain = acquisition->swapchain;

    acquisition->status = swapchain->retired ? VK_ERROR_OUT_OF_DATE_KHR : swapchain->status;
    acquisition->image = has_room(swapchain) ? oldest_image(&swapchain->images, true) : NULL;
    acquisition->waited |= !acquisition->image;
    return acquisition->status < 0 || acquisition->image;
}

static struct vkf_point next_read_back(void *context)
{
    struct vkf_swapchain *swapchain = ((struct acquisition *)context)->swapchain;
    const struct vkf_swapchain_image *image = has_room(swapchain) ? oldest_image(&swapchain->images, false) : NULL;

    return image ? image->copied : (struct vkf_point){0};
}

static void look_at_window(struct vkf_swapchain *swapchain)
{
    struct vkf_link *link = swapchain->base.link;
    struct vkf_window_shape shape;
    VkResult status = VK_SUCCESS;

    if (!swapchain->surface.system->measure(&swapchain->surface, &shape))
        status = VK_ERROR_SURFACE_LOST_KHR;
    else if (shape.extent.width != VKF_ANY_SIZE &&
             memcmp(&shape.extent, &swapchain->stream.extent, sizeof shape.extent) != 0)
        status = VK_SUBOPTIMAL_KHR;

    pthread_mutex_lock(&link->state_lock);
    if (swapchain->status >= 0)
        swapchain->status = status;
    pthread_mutex_unlock(&link->state_lock);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_AcquireNextImage(VkDevice device, VkSwapchainKHR handle, uint64_t timeout,
                                                    VkSemaphore semaphore, VkFence fence, uint32_t *pIndex)
{
    struct vkf_link *link = vkf_link_of(device);
    struct acquisition acquisition = {.swapchain = vkf_swapchain_from(handle)};
    if (link->lost || !acquisition.swapchain)
        return link->lost ? VK_ERROR_DEVICE_LOST : VK_ERROR_OUT_OF_DATE_KHR;

    look_at_window(acquisition.swapchain);
    const struct vkf_goal goal = {
        .ready = can_acquire, .awaited = next_read_back, .context = &acquisition, .uncounted = true};
    VkResult result = vkf_wait_running_ahead(link, &goal, timeout);
    if (result != VK_SUCCESS)
        return result == VK_TIMEOUT && !timeout ? VK_NOT_READY : result;
    if (acquisition.status < 0)
        return acquisition.status;

    struct vkf_semaphore *signalled = vkf_semaphore_from(semaphore);
    pthread_mutex_lock(&link->state_lock);
    acquisition.image->acquired = true;
    link->stats.frames.acquire_waits += acquisition.waited;
    if (signalled) {
        signalled->acquired = true;
        signalled->signaller = (struct vkf_point){0};
    }
    vkf_fence_arm(fence, (struct vkf_point){0});
    vkf_link_unlock_and_wake(link);
    *pIndex = (uint32_t)(acquisition.image - acquisition.swapchain->images.items);
    return acquisition.status;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_AcquireNextImage2(VkDevice device, const VkAcquireNextImageInfoKHR *pInfo,
                                                     uint32_t *pIndex)
{
    return vkf_AcquireNextImage(device, pInfo->swapchain, pInfo->timeout, pInfo->semaphore, pInfo->fence, pIndex);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_ReleaseSwapchainImages(VkDevice device, const VkReleaseSwapchainImagesInfoEXT *pInfo)
{
    struct vkf_swapchain *swapchain = vkf_swapchain_from(pInfo->swapchain);

    pthread_mutex_lock(&vkf_link_of(device)->state_lock);
    for (uint32_t i = 0; swapchain && i < pInfo->imageIndexCount; i++) {
        if (pInfo->pImageIndices[i] < swapchain->images.count)
            swapchain->images.items[pInfo->pImageIndices[i]].acquired = false;
    }
    pthread_mutex_unlock(&vkf_link_of(device)->state_lock);
    return VK_SUCCESS;
}

/* Without this, the frames under way would have no bound. */
static bool are_acquired(const VkPresentInfoKHR *info)
{
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        const struct vkf_swapchain *swapchain = vkf_swapchain_from(info->pSwapchains[i]);
        uint32_t index = info->pImageIndices[i];
        if (!swapchain || index >= swapchain->images.count || !swapchain->images.items[index].acquired) {
            vkf_error("vkQueuePresentKHR: image %u of pSwapchains[%u] is not acquired, so nothing is presented "
                      "(VUID-VkPresentInfoKHR-pImageIndices-01430)",
                      index, i);
            return false;
        }
    }
    return true;
}

static void label_frame(struct vkf_swapchain *swapchain, const VkPresentInfoKHR *info, uint32_t i)
{
    const VkPresentIdKHR *ids = VKF_FIND(info->pNext, PRESENT_ID_KHR);
    const VkSwapchainPresentModeInfoEXT *modes = VKF_FIND(info->pNext, SWAPCHAIN_PRESENT_MODE_INFO_EXT);
    VkfFrameLabel *label = &swapchain->presented;

    label->number++;
    label->presentedAt = swapchain->present_times[label->number % VKF_MAX_QUEUED_PRESENTS] = vkf_now();
    if (ids && ids->pPresentIds)
        label->presentId = VKF_MAX(label->presentId, ids->pPresentIds[i]);
    if (modes)
        label->droppable = vkf_mode_drops_frames(modes->pPresentModes[i]);
    swapchain->base.link->stats.frames.presented++;
}

/* Gives the images back, and lists the frames of windows that still exist. Returns the gravest status. */
static VkResult hand_in(struct vkf_queue *queue, const VkPresentInfoKHR *info, VkfFrame *frames, uint32_t *count)
{
    const VkSwapchainPresentFenceInfoEXT *fences = VKF_FIND(info->pNext, SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    VkResult gravest = VK_SUCCESS;

    pthread_mutex_lock(&queue->base.link->state_lock);
    queue->presented = queue->submitted;
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        struct vkf_swapchain *swapchain = vkf_swapchain_from(info->pSwapchains[i]);
        struct vkf_swapchain_image *image = &swapchain->images.items[info->pImageIndices[i]];
        if (swapchain->status >= 0) {
            label_frame(swapchain, info, i);
            frames[(*count)++] = (VkfFrame){info->pSwapchains[i], image->handle, swapchain->presented};
        }
        image->acquired = false;
        image->last_present = swapchain->presented.number;
        image->copied = (struct vkf_point){queue, queue->submitted};
        if (fences)
            vkf_fence_arm(fences->pFences[i], image->copied);
        if (info->pResults)
            info->pResults[i] = swapchain->status;
        if (gravest >= 0 && swapchain->status != VK_SUCCESS)
            gravest = swapchain->status;
    }
    pthread_mutex_unlock(&queue->base.link->state_lock);
    return gravest;
}

static VkResult fail_all(const VkPresentInfoKHR *info, VkResult result)
{
    for (uint32_t i = 0; info->pResults && i < info->swapchainCount; i++)
        info->pResults[i] = result;
    return result;
}

/* The semaphores are waited for even if no window is left, as the specification has it. */
static VkResult present(struct vkf_queue *queue, const VkPresentInfoKHR *info, VkfFrame *frames)
{
    struct vkf_submission *submission = vkf_submission_create(queue);
    if (!submission)
        return fail_all(info, VK_ERROR_OUT_OF_HOST_MEMORY);

    for (uint32_t i = 0; i < info->waitSemaphoreCount; i++)
        vkf_submission_add_wait(submission, info->pWaitSemaphores[i], 0);
    VkResult result = vkf_submission_announce(submission, VK_NULL_HANDLE);
    if (result != VK_SUCCESS)
        return fail_all(info, result);

    uint32_t count = 0;
    result = hand_in(queue, info, frames, &count);
    vkf_send_PresentFrames((VkQueue)queue, info->waitSemaphoreCount, info->pWaitSemaphores, count, frames);
    return vkf_queue_flush(queue) == VK_SUCCESS ? result : fail_all(info, VK_ERROR_DEVICE_LOST);
}

/* The regions of VK_KHR_incremental_present are a hint, and the worker finds what changed by itself. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_QueuePresent(VkQueue queue, const VkPresentInfoKHR *pInfo)
{
    if (vkf_link_of(queue)->lost)
        return fail_all(pInfo, VK_ERROR_DEVICE_LOST);
    if (!are_acquired(pInfo))
        return fail_all(pInfo, VK_ERROR_VALIDATION_FAILED_EXT);

    VkfFrame *frames = calloc(VKF_MAX(pInfo->swapchainCount, 1), sizeof *frames);
    VkResult result =
        frames ? present(vkf_queue_from(queue), pInfo, frames) : fail_all(pInfo, VK_ERROR_OUT_OF_HOST_MEMORY);
    free(frames);
    return result;
}

struct awaited_present {
    const struct vkf_swapchain *swapchain;
    uint64_t id;
    VkResult result;
};

static bool is_settled(void *context)
{
    struct awaited_present *awaited = context;
    const struct vkf_swapchain *swapchain = awaited->swapchain;

    if (swapchain->finished.presentId >= awaited->id && swapchain->status >= 0)
        return true;
    if (swapchain->status < 0)
        awaited->result = swapchain->status;
    else if (swapchain->retired && swapchain->presented.presentId < awaited->id)
        awaited->result = VK_ERROR_OUT_OF_DATE_KHR;
    return awaited->result != VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_WaitForPresent(VkDevice device, VkSwapchainKHR handle, uint64_t presentId,
                                                  uint64_t timeout)
{
    /* Unlike the others, this call may overlap with the swapchain's replacement on another thread. */
    struct vkf_swapchain *swapchain = vkf_object_acquire((uint64_t)handle, VK_OBJECT_TYPE_SWAPCHAIN_KHR);
    if (!swapchain)
        return VK_ERROR_OUT_OF_DATE_KHR;

    struct awaited_present awaited = {swapchain, presentId, VK_SUCCESS};
    VkResult result = vkf_link_wait(vkf_link_of(device), is_settled, &awaited, timeout);
    vkf_object_unref(&swapchain->base);
    return result == VK_SUCCESS ? awaited.result : result;
}
