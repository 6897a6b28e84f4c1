/* vkQueueSubmit, vkQueueSubmit2 and vkQueueBindSparse. */
#include "client_icd/commands/submitting.h"
#include "client_icd/link/link.h"
#include "client_icd/memory/allocation.h"
#include "client_icd/sync/fence.h"
#include "client_icd/sync/submission.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

/* What differs between the three calls. */
struct batch_kind {
    size_t size;
    size_t wait_count_offset;
    void (*describe)(struct vkf_submission *submission, const void *batch);
    VkResult (*send)(VkQueue queue, uint32_t count, const void *batches);
};

static VkResult signal_when_idle(struct vkf_queue *queue, VkFence fence)
{
    struct vkf_link *link = queue->base.link;

    pthread_mutex_lock(&link->state_lock);
    vkf_fence_arm(fence, (struct vkf_point){queue, queue->submitted});
    vkf_link_unlock_and_wake(link);
    return link->lost ? VK_ERROR_DEVICE_LOST : VK_SUCCESS;
}

/* The worker reports whole submissions, and a program may learn that one batch has finished before it releases the
 * next. So only a submission's first batch may wait, and only its last may signal. Returns the index after that one. */
static uint32_t gather(struct vkf_submission *submission, const struct batch_kind *kind, const char *batches,
                       uint32_t first, uint32_t count)
{
    uint32_t end = first;

    for (; end < count && !submission->signals.count; end++) {
        const char *batch = batches + end * kind->size;
        if (end > first && *(const uint32_t *)(batch + kind->wait_count_offset))
            break;
        kind->describe(submission, batch);
    }
    return end;
}

static VkResult submit(VkQueue handle, const struct batch_kind *kind, uint32_t count, const void *batches,
                       VkFence fence)
{
    struct vkf_queue *queue = vkf_queue_from(handle);
    if (count == 0)
        return signal_when_idle(queue, fence);

    for (uint32_t first = 0, end = 0; first < count; first = end) {
        struct vkf_submission *submission = vkf_submission_create(queue);
        if (submission)
            end = gather(submission, kind, batches, first, count);

        VkResult result = submission ? vkf_submission_announce(submission, end == count ? fence : VK_NULL_HANDLE)
                                     : VK_ERROR_OUT_OF_HOST_MEMORY;
        if (result == VK_ERROR_OUT_OF_HOST_MEMORY && first == 0 && !queue->base.link->lost)
            return result;
        if (result == VK_SUCCESS)
            result = kind->send(handle, end - first, (const char *)batches + first * kind->size);
        /* A submit that fails must leave everything as it was, or else lose the device. */
        if (result != VK_SUCCESS) {
            vkf_link_lose(queue->base.link, "a submission failed with %s", vkf_result_name(result));
            return VK_ERROR_DEVICE_LOST;
        }
    }
    return vkf_queue_flush(queue);
}

static void describe_semaphores(struct vkf_submission *submission, const void *chain, uint32_t wait_count,
                                const VkSemaphore *waits, uint32_t signal_count, const VkSemaphore *signals)
{
    const VkTimelineSemaphoreSubmitInfo *values = VKF_FIND(chain, TIMELINE_SEMAPHORE_SUBMIT_INFO);

    for (uint32_t i = 0; i < wait_count; i++) {
        bool given = values && values->pWaitSemaphoreValues && i < values->waitSemaphoreValueCount;
        vkf_submission_add_wait(submission, waits[i], given ? values->pWaitSemaphoreValues[i] : 0);
    }
    for (uint32_t i = 0; i < signal_count; i++) {
        bool given = values && values->pSignalSemaphoreValues && i < values->signalSemaphoreValueCount;
        vkf_submission_add_signal(submission, signals[i], given ? values->pSignalSemaphoreValues[i] : 0);
    }
}

static void describe_submit(struct vkf_submission *submission, const void *batch)
{
    const VkSubmitInfo *info = batch;

    describe_semaphores(submission, info->pNext, info->waitSemaphoreCount, info->pWaitSemaphores,
                        info->signalSemaphoreCount, info->pSignalSemaphores);
    for (uint32_t i = 0; i < info->commandBufferCount; i++)
        vkf_submission_add_commands(submission, info->pCommandBuffers[i]);
}

static VkResult send_submit(VkQueue queue, uint32_t count, const void *batches)
{
    return vkf_send_QueueSubmit(queue, count, batches, VK_NULL_HANDLE);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_QueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *pSubmits,
                                               VkFence fence)
{
    static const struct batch_kind kind = {sizeof *pSubmits, offsetof(VkSubmitInfo, waitSemaphoreCount),
                                           describe_submit, send_submit};

    if (vkf_link_of(queue)->lost)
        return VK_ERROR_DEVICE_LOST;
    if (!vkf_check_queue_submit(vkf_queue_from(queue), count, pSubmits))
        return VK_ERROR_VALIDATION_FAILED_EXT;
    return submit(queue, &kind, count, pSubmits, fence);
}

static void describe_submit2(struct vkf_submission *submission, const void *batch)
{
    const VkSubmitInfo2 *info = batch;

    for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
        vkf_submission_add_wait(submission, info->pWaitSemaphoreInfos[i].semaphore, info->pWaitSemaphoreInfos[i].value);
    for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
        vkf_submission_add_signal(submission, info->pSignalSemaphoreInfos[i].semaphore,
                                  info->pSignalSemaphoreInfos[i].value);
    for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
        vkf_submission_add_commands(submission, info->pCommandBufferInfos[i].commandBuffer);
}

static VkResult send_submit2(VkQueue queue, uint32_t count, const void *batches)
{
    return vkf_send_QueueSubmit2(queue, count, batches, VK_NULL_HANDLE);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_QueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *pSubmits,
                                                VkFence fence)
{
    static const struct batch_kind kind = {sizeof *pSubmits, offsetof(VkSubmitInfo2, waitSemaphoreInfoCount),
                                           describe_submit2, send_submit2};

    if (vkf_link_of(queue)->lost)
        return VK_ERROR_DEVICE_LOST;
    if (!vkf_check_queue_submit2(vkf_queue_from(queue), count, pSubmits))
        return VK_ERROR_VALIDATION_FAILED_EXT;
    return submit(queue, &kind, count, pSubmits, fence);
}

static void expose_binds(uint32_t count, const VkSparseMemoryBind *binds)
{
    for (uint32_t i = 0; i < count; i++)
        vkf_memory_expose(binds[i].memory);
}

static void describe_binding(struct vkf_submission *submission, const void *batch)
{
    const VkBindSparseInfo *info = batch;

    describe_semaphores(submission, info->pNext, info->waitSemaphoreCount, info->pWaitSemaphores,
                        info->signalSemaphoreCount, info->pSignalSemaphores);
    for (uint32_t i = 0; i < info->bufferBindCount; i++)
        expose_binds(info->pBufferBinds[i].bindCount, info->pBufferBinds[i].pBinds);
    for (uint32_t i = 0; i < info->imageOpaqueBindCount; i++)
        expose_binds(info->pImageOpaqueBinds[i].bindCount, info->pImageOpaqueBinds[i].pBinds);
    for (uint32_t i = 0; i < info->imageBindCount; i++) {
        for (uint32_t bind = 0; bind < info->pImageBinds[i].bindCount; bind++)
            vkf_memory_expose(info->pImageBinds[i].pBinds[bind].memory);
    }
}

static VkResult send_binding(VkQueue queue, uint32_t count, const void *batches)
{
    return vkf_send_QueueBindSparse(queue, count, batches, VK_NULL_HANDLE);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_QueueBindSparse(VkQueue queue, uint32_t count, const VkBindSparseInfo *pBindInfo,
                                                   VkFence fence)
{
    static const struct batch_kind kind = {sizeof *pBindInfo, offsetof(VkBindSparseInfo, waitSemaphoreCount),
                                           describe_binding, send_binding};

    return submit(queue, &kind, count, pBindInfo, fence);
}
