#include "server/worker/call.h"

#include <stdlib.h>

#include "generated/serve.h"
#include "protocol/link/messages.h"

#define NO_SUCH_OBJECT "it names an object that does not exist, or is of another type or device"

struct vkf_entry *vkf_call_find(struct vkf_call *call, uint64_t id, VkObjectType type)
{
    struct vkf_entry *entry = vkf_table_find(&call->session->table, id, type);
    return entry && entry->device == call->target->device ? entry : NULL;
}

struct vkf_entry *vkf_call_find_pending(struct vkf_call *call, uint64_t id)
{
    struct vkf_entry *entry = vkf_table_find_pending(&call->session->table, id);
    return entry && entry->device == call->target->device ? entry : NULL;
}

static uint64_t resolve(struct vkf_reader *r, uint64_t id, VkObjectType type)
{
    struct vkf_call *call = VKF_CONTAINER_OF(r, struct vkf_call, reader);
    struct vkf_entry *entry = call->target;

    if (entry->id != id || entry->type != type)
        entry = vkf_call_find(call, id, type);
    if (VKF_UNLIKELY(!entry)) {
        vkf_reader_fail(r, NO_SUCH_OBJECT);
        return 0;
    }
    if (!call->replaying && !vkf_array_push(&call->named, &entry))
        vkf_reader_fail(r, "the server is out of memory");
    return entry->handle;
}

struct vkf_entry *vkf_call_named(struct vkf_call *call, VkObjectType type)
{
    vkf_array_for_each (struct vkf_entry *, entry, &call->named) {
        if ((*entry)->type == type)
            return *entry;
    }
    vkf_reader_fail(&call->reader, "a handle that Vulkan requires is null");
    return NULL;
}

void vkf_call_reserve(struct vkf_call *call, VkObjectType type, const uint64_t *ids, uint32_t count)
{
    for (uint32_t i = 0; !call->reader.error && i < count; i++) {
        const char *error = "the server is out of memory";
        struct vkf_entry *entry = vkf_table_add(&call->session->table, ids[i], type, &error);
        if (!entry || !vkf_array_push(&call->made, &entry)) {
            vkf_reader_fail(&call->reader, error);
            return;
        }
        entry->vk = call->vk;
        entry->device = call->target->device;
        atomic_store_explicit(&entry->pending, true, memory_order_relaxed);
    }
}

void vkf_call_made(struct vkf_call *call, uint32_t index, uint64_t handle)
{
    struct vkf_entry *entry = vkf_call_new_entry(call, index);

    /* Ahead of whoever is waiting for the object, so that the client hears the cause rather than the effect. */
    if (!call->tag && call->result < 0 && !call->reader.error)
        vkf_session_fail(call->session, "%s failed with %s", vkf_opcode_name(call->opcode),
                         vkf_result_name(call->result));
    if (call->handler->pooled) {
        vkf_table_resolve_pending(&call->session->table, entry, handle);
    } else {
        entry->handle = handle;
        atomic_store_explicit(&entry->pending, false, memory_order_relaxed);
    }
}

static void run(struct vkf_call *call)
{
    if (!call->reader.error)
        call->handler->run(call);

    if (call->reader.error)
        vkf_session_fail(call->session, "cannot run %s: %s", vkf_opcode_name(call->opcode), call->reader.error);
    else if (call->result == VK_ERROR_DEVICE_LOST || (call->result < 0 && !call->tag))
        vkf_session_fail(call->session, "%s failed with %s", vkf_opcode_name(call->opcode),
                         vkf_result_name(call->result));
    else if (call->tag)
        vkf_session_send(call->session, VKF_KIND_REPLIES, &call->reply, VKF_FLUSH);
}

static void decode(struct vkf_call *call, const struct vkf_message *message)
{
    call->reader = (struct vkf_reader){
        .at = message->bytes, .end = message->bytes + message->size, .arena = &call->arena, .resolve = resolve};
    call->opcode = message->code;
    call->tag = vkf_get_u32(&call->reader);
    call->result = VK_SUCCESS;
    call->named.count = call->made.count = 0;
    call->replaying = false;
    if (call->tag) {
        vkf_tally_count(call->session->tally, VKF_ROUND_TRIPS);
        vkf_put_start(&call->reply, VKF_MESSAGE_REPLY);
        vkf_put_u32(&call->reply, call->tag);
    }

    const uint8_t *arguments = call->reader.at;
    call->target = vkf_table_find(&call->session->table, vkf_get_u64(&call->reader), call->handler->target_type);
    call->reader.at = arguments;
    if (!call->target)
        vkf_reader_fail(&call->reader, NO_SUCH_OBJECT);
    call->args = vkf_get_room(&call->reader, 1, call->handler->args_size);
    if (call->args && call->target) {
        call->vk = call->target->vk;
        call->handler->decode(call);
    }
}

static void destroy_call(struct vkf_call *call)
{
    vkf_writer_finish(&call->reply);
    vkf_array_finish(&call->named);
    vkf_array_finish(&call->made);
    vkf_arena_finish(&call->arena);
    free(call);
}

static void run_job(struct vkf_job *job)
{
    struct vkf_call *call = VKF_CONTAINER_OF(job, struct vkf_call, job);
    struct vkf_entry **named = call->named.items;

    run(call);
    vkf_array_for_each (struct vkf_entry *, entry, &call->made)
        vkf_table_unpin(&call->session->table, *entry);
    /* The device is the first, and must outlast the others. */
    for (size_t i = call->named.count; i > 0; i--)
        vkf_table_unpin(&call->session->table, named[i - 1]);
    destroy_call(call);
}

/* The client goes on meanwhile, and may destroy what the call uses or makes. */
static void serve_pooled(struct vkf_session *session, const struct vkf_handler *handler,
                         const struct vkf_message *message)
{
    struct vkf_call *call = calloc(1, sizeof *call);
    if (!call) {
        vkf_session_fail(session, "the server is out of memory");
        return;
    }

    *call = (struct vkf_call){.session = session, .handler = handler, .job.run = run_job};
    decode(call, message);
    vkf_array_for_each (struct vkf_entry *, entry, &call->named)
        vkf_table_pin(&session->table, *entry);
    vkf_array_for_each (struct vkf_entry *, entry, &call->made)
        vkf_table_pin(&session->table, *entry);
    if (call->reader.error)
        run_job(&call->job);
    else
        vkf_pool_submit(&session->pool, &call->job, call->tag);
}

void vkf_call_serve(struct vkf_call *scratch, struct vkf_session *session, const struct vkf_message *message)
{
    const struct vkf_handler *handler = vkf_handler_for(message->code);

    if (!handler) {
        vkf_session_fail(session, "malformed message: there is no call with the opcode %#x", message->code);
    } else if (handler->pooled) {
        serve_pooled(session, handler, message);
    } else {
        scratch->session = session;
        scratch->handler = handler;
        decode(scratch, message);
        run(scratch);
        vkf_arena_reset(&scratch->arena);
        if (scratch->tag)
            vkf_writer_finish(&scratch->reply);
    }
}
