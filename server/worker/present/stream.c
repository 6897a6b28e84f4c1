/* The calls that open streams, present to them and acknowledge what they sent. */
#include "server/worker/present/stream.h"

#include <stdlib.h>

#include "generated/serve.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"
#include "server/worker/memory.h"
#include "server/worker/queue.h"

/* Enough for most programs, so that a lack of memory shows when the swapchain is made. */
enum { FIRST_SLOTS = 3 };

static void destroy_stream(struct vkf_stream *stream)
{
    pthread_mutex_lock(&stream->lock);
    stream->stopping = true;
    pthread_cond_signal(&stream->changed);
    pthread_mutex_unlock(&stream->lock);
    if (stream->has_thread)
        pthread_join(stream->thread, NULL);

    for (uint32_t i = 0; i < stream->slot_count; i++)
        vkf_readback_finish(&stream->slots[i].readback);
    vkf_composer_finish(&stream->composer);
    vkf_writer_finish(&stream->piece);
    pthread_cond_destroy(&stream->changed);
    pthread_mutex_destroy(&stream->lock);
    stream->device->session->swapchain_count--;
    free(stream);
}

static void finish_stream(struct vkf_entry *entry)
{
    destroy_stream(entry->state);
}

static VkResult add_slot(struct vkf_stream *stream)
{
    if (stream->slot_count == VKF_MAX_SLOTS)
        return VK_ERROR_TOO_MANY_OBJECTS;

    struct vkf_slot *slot = &stream->slots[stream->slot_count];
    const VkfStreamInfo *info = &stream->info;
    const uint64_t shared = info->shared ? info->shared + vkf_slot_offset(info->extent, stream->slot_count) : 0;
    VkResult result =
        vkf_readback_init(&slot->readback, stream->device, info->extent, shared, stream->slot_count < FIRST_SLOTS);
    if (result != VK_SUCCESS) {
        vkf_readback_finish(&slot->readback);
        return result;
    }
    slot->stream = stream;
    pthread_mutex_lock(&stream->lock);
    stream->slot_count++;
    pthread_mutex_unlock(&stream->lock);
    return VK_SUCCESS;
}

static VkResult start(struct vkf_stream *stream)
{
    VkResult result = vkf_composer_init(&stream->composer, &stream->info) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;

    while (result == VK_SUCCESS && stream->slot_count < FIRST_SLOTS)
        result = add_slot(stream);
    if (result != VK_SUCCESS)
        return result;
    stream->has_thread = vkf_thread_start(&stream->thread, "vkferryd-frames", vkf_stream_send_updates, stream);
    return stream->has_thread ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult vkf_serve_OpenStream(struct vkf_call *call, struct vkf_args_OpenStream *args)
{
    VkExtent2D extent = args->pInfo->extent;
    if (!extent.width || !extent.height || VKF_MAX(extent.width, extent.height) > VKF_MAX_PICTURE_SIDE)
        return VK_ERROR_INITIALIZATION_FAILED;
    if (vkf_is_past(call->session->swapchain_count + 1, call->session->settings->limits.swapchains)) {
        vkf_warn("refusing a swapchain, since the session has %u (--max-swapchains)", call->session->swapchain_count);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }

    struct vkf_stream *stream = calloc(1, sizeof *stream);
    if (!stream)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    struct vkf_entry *entry = vkf_call_new_entry(call, 0);
    call->session->swapchain_count++;
    stream->device = call->target->device;
    stream->id = entry->id;
    stream->info = *args->pInfo;
    pthread_mutex_init(&stream->lock, NULL);
    vkf_cond_init(&stream->changed);
    vkf_pace_init(&stream->pace, vkf_now());
    VkResult result = start(stream);
    if (result != VK_SUCCESS) {
        destroy_stream(stream);
        return result;
    }
    /* Its buffers have taken memory that the client may be counting on. */
    vkf_memory_grant(stream->device);
    entry->state = stream;
    entry->finish = finish_stream;
    *args->pSwapchain = (VkSwapchainKHR)(uintptr_t)stream;
    return VK_SUCCESS;
}

VkResult vkf_serve_SignalAcquired(struct vkf_call *call, struct vkf_args_SignalAcquired *args)
{
    const VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .signalSemaphoreCount = 1, .pSignalSemaphores = &args->semaphore};

    return vkf_call_named(call, VK_OBJECT_TYPE_SEMAPHORE) ? call->vk->QueueSubmit(args->queue, 1, &info, VK_NULL_HANDLE)
                                                          : VK_ERROR_UNKNOWN;
}

static struct vkf_slot *take_free_slot(struct vkf_stream *stream, const VkfFrameLabel *label)
{
    struct vkf_slot *found = NULL;

    pthread_mutex_lock(&stream->lock);
    for (uint32_t i = 0; !found && i < stream->slot_count; i++) {
        if (stream->slots[i].state == VKF_SLOT_FREE) {
            found = &stream->slots[i];
            found->state = VKF_SLOT_COPYING;
            found->label = *label;
        }
    }
    pthread_mutex_unlock(&stream->lock);
    return found;
}

/* Stale frames are dropped here, where they have cost neither encoding nor traffic. */
static void on_copied(void *argument)
{
    struct vkf_slot *copied = argument;
    struct vkf_stream *stream = copied->stream;

    pthread_mutex_lock(&stream->lock);
    copied->state = VKF_SLOT_READY;
    for (struct vkf_slot *slot = stream->slots; slot < stream->slots + stream->slot_count; slot++) {
        if (slot->state == VKF_SLOT_READY && slot->label.droppable && slot->label.number < copied->label.number)
            slot->state = VKF_SLOT_FREE;
    }
    pthread_mutex_unlock(&stream->lock);
    pthread_cond_signal(&stream->changed);
}

static VkResult prepare_copy(struct vkf_call *call, const VkfFrame *frame, VkCommandBuffer *commands)
{
    const struct vkf_worker_queue *queue = call->target->state;
    struct vkf_stream *stream = (struct vkf_stream *)(uintptr_t)frame->swapchain;
    if (!stream || !frame->image) {
        vkf_reader_fail(&call->reader, "a frame lacks its swapchain or its image");
        return VK_ERROR_UNKNOWN;
    }

    struct vkf_slot *slot;
    while (!(slot = take_free_slot(stream, &frame->label))) {
        VkResult result = add_slot(stream);
        if (result != VK_SUCCESS)
            return result;
    }
    struct vkf_entry *entry = vkf_call_find(call, stream->id, VK_OBJECT_TYPE_SWAPCHAIN_KHR);
    if (!vkf_queue_keep(call, (struct vkf_kept){entry, on_copied, slot}))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    vkf_tally_count(call->session->tally, VKF_FRAMES_PRESENTED);
    VkResult result = vkf_readback_record(&slot->readback, queue->family, frame->image);
    *commands = slot->readback.commands;
    return result;
}

/* A program has no fence for a present, and commonly destroys its semaphores as soon as it has drawn. */
static bool keep_arguments(struct vkf_call *call)
{
    vkf_array_for_each (struct vkf_entry *, entry, &call->named) {
        if (*entry != call->target && !vkf_queue_keep(call, (struct vkf_kept){.entry = *entry}))
            return false;
    }
    return true;
}

VkResult vkf_serve_PresentFrames(struct vkf_call *call, struct vkf_args_PresentFrames *args)
{
    VkPipelineStageFlags *stages = vkf_get_room(&call->reader, args->waitCount, sizeof *stages);
    VkCommandBuffer *commands = vkf_get_room(&call->reader, args->frameCount, sizeof *commands);
    VkResult result = !call->reader.error && keep_arguments(call) ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;

    for (uint32_t i = 0; result == VK_SUCCESS && i < args->waitCount; i++)
        stages[i] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    for (uint32_t i = 0; result == VK_SUCCESS && i < args->frameCount; i++)
        result = prepare_copy(call, &args->pFrames[i], &commands[i]);
    if (result != VK_SUCCESS)
        return result;
    return vkf_queue_submit_own(call, &(VkSubmitInfo){.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                                                      .waitSemaphoreCount = args->waitCount,
                                                      .pWaitSemaphores = args->pWaits,
                                                      .pWaitDstStageMask = stages,
                                                      .commandBufferCount = args->frameCount,
                                                      .pCommandBuffers = commands});
}

static void take_back_slots(struct vkf_stream *stream)
{
    for (struct vkf_slot *slot = stream->slots; slot < stream->slots + stream->slot_count; slot++) {
        if (slot->state == VKF_SLOT_LENT && slot->lent_until <= stream->pace.receipt.updates)
            slot->state = VKF_SLOT_FREE;
    }
}

void vkf_serve_AcknowledgeFrames(struct vkf_call *call, struct vkf_args_AcknowledgeFrames *args)
{
    struct vkf_entry *entry = vkf_table_find(&call->session->table, args->swapchain, VK_OBJECT_TYPE_SWAPCHAIN_KHR);
    if (!entry)
        return;

    struct vkf_stream *stream = entry->state;
    pthread_mutex_lock(&stream->lock);
    if (!vkf_pace_note_receipt(&stream->pace, args->pReceipt, vkf_now()))
        vkf_reader_fail(&call->reader, "it acknowledges frames that were never sent");
    take_back_slots(stream);
    pthread_mutex_unlock(&stream->lock);
    pthread_cond_signal(&stream->changed);
}
