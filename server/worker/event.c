#include "server/worker/event.h"

#include <stdlib.h>

#include "generated/serve.h"
#include "protocol/link/messages.h"

/* The state of an event's entry, from its first use. */
struct event_state {
    pthread_mutex_t lock; /* makes a reading and its count of host changes belong together */
    uint64_t host_changes;
    VkResult known; /* to the client */
};

static void finish_event(struct vkf_entry *entry)
{
    pthread_mutex_destroy(&((struct event_state *)entry->state)->lock);
    free(entry->state);
}

static struct event_state *state_of(struct vkf_entry *entry)
{
    if (entry && !entry->state && (entry->state = malloc(sizeof(struct event_state)))) {
        *(struct event_state *)entry->state = (struct event_state){PTHREAD_MUTEX_INITIALIZER, 0, VK_EVENT_RESET};
        entry->finish = finish_event;
    }
    return entry ? entry->state : NULL;
}

static VkResult change(struct vkf_call *call, PFN_vkSetEvent function, VkResult status)
{
    struct vkf_entry *entry = vkf_call_named(call, VK_OBJECT_TYPE_EVENT);
    struct event_state *state = state_of(entry);
    if (!state)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    pthread_mutex_lock(&state->lock);
    VkResult result = function(entry->device->handle, (VkEvent)entry->handle);
    state->host_changes++;
    state->known = status;
    pthread_mutex_unlock(&state->lock);
    return result;
}

VkResult vkf_serve_SetEvent(struct vkf_call *call, struct vkf_args_SetEvent *args VKF_UNUSED)
{
    return change(call, call->vk->SetEvent, VK_EVENT_SET);
}

VkResult vkf_serve_ResetEvent(struct vkf_call *call, struct vkf_args_ResetEvent *args VKF_UNUSED)
{
    return change(call, call->vk->ResetEvent, VK_EVENT_RESET);
}

bool vkf_event_watch_init(struct vkf_event_watch *watch, struct vkf_entry *event)
{
    *watch = (struct vkf_event_watch){.event = event};
    return state_of(event);
}

bool vkf_event_poll(struct vkf_event_watch *watch)
{
    const struct vkf_entry *event = watch->event;
    struct event_state *state = event->state;

    pthread_mutex_lock(&state->lock);
    watch->status = event->vk->GetEventStatus(event->device->handle, (VkEvent)event->handle);
    watch->host_changes = state->host_changes;
    watch->unsent = watch->status >= 0 && watch->status != state->known;
    if (watch->unsent)
        state->known = watch->status;
    pthread_mutex_unlock(&state->lock);
    return watch->unsent;
}

void vkf_event_report(struct vkf_event_watch *watch)
{
    if (!watch->unsent)
        return;

    uint8_t bytes[32];
    struct vkf_writer w;
    vkf_writer_init(&w, bytes, sizeof bytes);
    vkf_put_start(&w, VKF_MESSAGE_EVENT_STATE);
    vkf_put_u64(&w, watch->event->id);
    vkf_put_u64(&w, watch->host_changes);
    vkf_put_u32(&w, watch->status == VK_EVENT_SET);
    vkf_session_send(watch->event->device->session, VKF_KIND_COMPLETIONS, &w, VKF_QUEUE);
}
