/* Several queues over lavapipe's one. Each has a thread that does a batch's waiting and signalling on the host, so a
 * queue that waits for a semaphore holds up no other. Binary semaphores are timelines underneath. */
#include <stdlib.h>
#include <unistd.h>

#include "tests/shapes/layer/layer.h"

enum { LATE_FENCE_MICROSECONDS = 30000, MAX_PER_BATCH = 16 };

struct semaphore {
    bool binary;
    _Atomic uint64_t waits, signals; /* submitted so far */
};

struct uses {
    uint32_t count;
    VkSemaphore semaphores[MAX_PER_BATCH];
    uint64_t values[MAX_PER_BATCH];
};

struct batch {
    struct batch *next;
    struct uses waits, signals;
    uint32_t command_count;
    VkCommandBuffer commands[MAX_PER_BATCH];
    VkFence fence;
};

struct vkf_shapes_queue {
    void *loader_data;
    struct vkf_shapes_device *device;
    bool late, stopping;
    VkFence finished;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct batch *batches; /* the first is running */
};

static void submit_for_real(struct vkf_shapes_device *device, uint32_t count, const VkCommandBuffer *commands,
                            VkFence fence)
{
    const VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = count, .pCommandBuffers = commands};

    pthread_mutex_lock(&device->real_queue_lock);
    vkf_shapes_require(vkf_next.QueueSubmit(device->real_queue, 1, &info, fence) == VK_SUCCESS, "a working queue");
    pthread_mutex_unlock(&device->real_queue_lock);
}

static void run(struct vkf_shapes_queue *queue, const struct batch *batch)
{
    VkDevice device = queue->device->handle;
    const VkSemaphoreWaitInfo wait = {.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                      .semaphoreCount = batch->waits.count,
                                      .pSemaphores = batch->waits.semaphores,
                                      .pValues = batch->waits.values};

    if (wait.semaphoreCount)
        vkf_next.WaitSemaphores(device, &wait, UINT64_MAX);
    if (batch->command_count) {
        submit_for_real(queue->device, batch->command_count, batch->commands, queue->finished);
        vkf_next.WaitForFences(device, 1, &queue->finished, VK_TRUE, UINT64_MAX);
        vkf_next.ResetFences(device, 1, &queue->finished);
    }
    for (uint32_t i = 0; i < batch->signals.count; i++)
        vkf_next.SignalSemaphore(device,
                                 &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL,
                                                          batch->signals.semaphores[i], batch->signals.values[i]});
    if (batch->fence && queue->late)
        usleep(LATE_FENCE_MICROSECONDS);
    if (batch->fence)
        submit_for_real(queue->device, 0, NULL, batch->fence);
}

static void *work(void *argument)
{
    struct vkf_shapes_queue *queue = argument;

    pthread_mutex_lock(&queue->lock);
    while (queue->batches || !queue->stopping) {
        struct batch *batch = queue->batches;
        if (!batch) {
            pthread_cond_wait(&queue->changed, &queue->lock);
            continue;
        }
        pthread_mutex_unlock(&queue->lock);
        run(queue, batch);
        pthread_mutex_lock(&queue->lock);
        queue->batches = batch->next;
        free(batch);
        pthread_cond_broadcast(&queue->changed);
    }
    pthread_mutex_unlock(&queue->lock);
    return NULL;
}

static void enqueue(VkQueue handle, const struct batch *batch)
{
    struct vkf_shapes_queue *queue = (struct vkf_shapes_queue *)handle;
    struct batch **end = &queue->batches;

    pthread_mutex_lock(&queue->lock);
    while (*end)
        end = &(*end)->next;
    *end = vkf_shapes_allocate(1, sizeof **end);
    **end = *batch;
    pthread_cond_broadcast(&queue->changed);
    pthread_mutex_unlock(&queue->lock);
}

static void add_use(struct batch *batch, bool signals, VkSemaphore handle, const uint64_t *value)
{
    struct semaphore *semaphore = vkf_shapes_attached((uint64_t)handle);
    struct uses *uses = signals ? &batch->signals : &batch->waits;
    _Atomic uint64_t *so_far = signals ? &semaphore->signals : &semaphore->waits;

    vkf_shapes_require(uses->count < MAX_PER_BATCH, "few semaphores in a batch");
    uses->semaphores[uses->count] = handle;
    uses->values[uses->count++] = semaphore->binary || !value ? ++*so_far : *value;
}

static void add_commands(struct batch *batch, VkCommandBuffer commands)
{
    vkf_shapes_require(batch->command_count < MAX_PER_BATCH, "few command buffers in a batch");
    batch->commands[batch->command_count++] = commands;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_QueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo *infos,
                                                      VkFence fence)
{
    for (uint32_t n = 0; n < count; n++) {
        const VkSubmitInfo *info = &infos[n];
        const VkTimelineSemaphoreSubmitInfo *values =
            vkf_shapes_find(info->pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
        struct batch batch = {0};

        for (uint32_t i = 0; i < info->waitSemaphoreCount; i++)
            add_use(&batch, false, info->pWaitSemaphores[i],
                    values && i < values->waitSemaphoreValueCount ? &values->pWaitSemaphoreValues[i] : NULL);
        for (uint32_t i = 0; i < info->signalSemaphoreCount; i++)
            add_use(&batch, true, info->pSignalSemaphores[i],
                    values && i < values->signalSemaphoreValueCount ? &values->pSignalSemaphoreValues[i] : NULL);
        for (uint32_t i = 0; i < info->commandBufferCount; i++)
            add_commands(&batch, info->pCommandBuffers[i]);
        enqueue(queue, &batch);
    }
    enqueue(queue, &(struct batch){.fence = fence});
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_QueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2 *infos,
                                                       VkFence fence)
{
    for (uint32_t n = 0; n < count; n++) {
        const VkSubmitInfo2 *info = &infos[n];
        struct batch batch = {0};

        for (uint32_t i = 0; i < info->waitSemaphoreInfoCount; i++)
            add_use(&batch, false, info->pWaitSemaphoreInfos[i].semaphore, &info->pWaitSemaphoreInfos[i].value);
        for (uint32_t i = 0; i < info->signalSemaphoreInfoCount; i++)
            add_use(&batch, true, info->pSignalSemaphoreInfos[i].semaphore, &info->pSignalSemaphoreInfos[i].value);
        for (uint32_t i = 0; i < info->commandBufferInfoCount; i++)
            add_commands(&batch, info->pCommandBufferInfos[i].commandBuffer);
        enqueue(queue, &batch);
    }
    enqueue(queue, &(struct batch){.fence = fence});
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_QueueWaitIdle(VkQueue handle)
{
    struct vkf_shapes_queue *queue = (struct vkf_shapes_queue *)handle;

    pthread_mutex_lock(&queue->lock);
    while (queue->batches)
        pthread_cond_wait(&queue->changed, &queue->lock);
    pthread_mutex_unlock(&queue->lock);

    pthread_mutex_lock(&queue->device->real_queue_lock);
    VkResult result = vkf_next.QueueWaitIdle(queue->device->real_queue);
    pthread_mutex_unlock(&queue->device->real_queue_lock);
    return result;
}

static void for_each_queue(struct vkf_shapes_device *device, VkResult (*visit)(VkQueue queue))
{
    for (uint32_t family = 0; family < VKF_SHAPES_FAMILY_COUNT; family++) {
        for (uint32_t i = 0; i < VKF_SHAPES_QUEUES_PER_FAMILY && device->queues[family][i]; i++)
            visit((VkQueue)device->queues[family][i]);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_DeviceWaitIdle(VkDevice device)
{
    for_each_queue(vkf_shapes_device_from(device), vkf_shapes_QueueWaitIdle);
    return VK_SUCCESS;
}

static struct vkf_shapes_queue *create_queue(struct vkf_shapes_device *device, uint32_t family)
{
    const VkFenceCreateInfo fence = {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    struct vkf_shapes_queue *queue = vkf_shapes_allocate(1, sizeof *queue);

    queue->device = device;
    queue->late = family == VKF_SHAPES_TRANSFER;
    pthread_mutex_init(&queue->lock, NULL);
    pthread_cond_init(&queue->changed, NULL);
    vkf_shapes_require(vkf_next.CreateFence(device->handle, &fence, NULL, &queue->finished) == VK_SUCCESS &&
                           pthread_create(&queue->thread, NULL, work, queue) == 0,
                       "a fence and a thread for each queue");
    return queue;
}

void vkf_shapes_queues_create(struct vkf_shapes_device *device, const VkDeviceCreateInfo *info)
{
    pthread_mutex_init(&device->real_queue_lock, NULL);
    vkf_next.GetDeviceQueue(device->handle, 0, 0, &device->real_queue);
    for (uint32_t n = 0; n < info->queueCreateInfoCount; n++) {
        const VkDeviceQueueCreateInfo *wanted = &info->pQueueCreateInfos[n];
        vkf_shapes_require(wanted->queueFamilyIndex < VKF_SHAPES_FAMILY_COUNT &&
                               wanted->queueCount <= VKF_SHAPES_QUEUES_PER_FAMILY,
                           "queues that exist");
        for (uint32_t i = 0; i < wanted->queueCount; i++)
            device->queues[wanted->queueFamilyIndex][i] = create_queue(device, wanted->queueFamilyIndex);
    }
}

static VkResult destroy_queue(VkQueue handle)
{
    struct vkf_shapes_queue *queue = (struct vkf_shapes_queue *)handle;

    pthread_mutex_lock(&queue->lock);
    queue->stopping = true;
    pthread_cond_broadcast(&queue->changed);
    pthread_mutex_unlock(&queue->lock);
    pthread_join(queue->thread, NULL);
    vkf_next.DestroyFence(queue->device->handle, queue->finished, NULL);
    free(queue);
    return VK_SUCCESS;
}

void vkf_shapes_queues_destroy(struct vkf_shapes_device *device)
{
    for_each_queue(device, destroy_queue);
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue *queue)
{
    *queue = (VkQueue)vkf_shapes_device_from(device)->queues[family][index];
}

VKAPI_ATTR void VKAPI_CALL vkf_shapes_GetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2 *info, VkQueue *queue)
{
    vkf_shapes_GetDeviceQueue(device, info->queueFamilyIndex, info->queueIndex, queue);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_CreateSemaphore(VkDevice device, const VkSemaphoreCreateInfo *info,
                                                          const VkAllocationCallbacks *allocator, VkSemaphore *handle)
{
    const VkSemaphoreTypeCreateInfo *type = vkf_shapes_find(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const VkSemaphoreTypeCreateInfo timeline = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL,
                                                VK_SEMAPHORE_TYPE_TIMELINE, type ? type->initialValue : 0};
    VkResult result =
        vkf_next.CreateSemaphore(device, &(VkSemaphoreCreateInfo){info->sType, &timeline, 0}, allocator, handle);
    if (result != VK_SUCCESS)
        return result;

    struct semaphore *semaphore = vkf_shapes_attach((uint64_t)*handle, sizeof *semaphore);
    semaphore->binary = !type || type->semaphoreType == VK_SEMAPHORE_TYPE_BINARY;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_CreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo *info,
                                                            const VkAllocationCallbacks *allocator, VkCommandPool *pool)
{
    VkCommandPoolCreateInfo real = *info;

    real.queueFamilyIndex = 0;
    return vkf_next.CreateCommandPool(device, &real, allocator, pool);
}

/* The driver knows none of these queues. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_shapes_SetDebugUtilsObjectNameEXT(VkDevice device,
                                                                     const VkDebugUtilsObjectNameInfoEXT *info)
{
    return info->objectType == VK_OBJECT_TYPE_QUEUE ? VK_SUCCESS : vkf_next.SetDebugUtilsObjectNameEXT(device, info);
}
