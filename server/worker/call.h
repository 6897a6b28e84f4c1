/* One call from the client, from its bytes to its reply. It is decoded on the stream's thread, and runs there too
 * unless it is pooled. generated/serve.c has the code for each call. */
#pragma once

#include "protocol/codec/reader.h"
#include "protocol/support/array.h"
#include "server/worker/session.h"

struct vkf_call {
    struct vkf_reader reader; /* failing it fails the session */
    struct vkf_writer reply;
    struct vkf_session *session;
    uint32_t opcode, tag;
    VkResult result;

    struct vkf_entry *target; /* the first parameter */
    const struct vkf_dispatch *vk;
    void *args;
    struct vkf_array named; /* the entries of the handles among the arguments, unless `replaying` */
    struct vkf_array made;  /* the entries of the objects that it creates */
    bool replaying;

    const struct vkf_handler *handler;
    struct vkf_arena arena, replay_arena;
    struct vkf_job job;
};

struct vkf_handler {
    void (*decode)(struct vkf_call *call);
    void (*run)(struct vkf_call *call);
    size_t args_size;
    VkObjectType target_type;
    bool pooled;
};

typedef void (*vkf_replay_fn)(struct vkf_call *call, VkCommandBuffer commands);

/* `scratch` starts zeroed, and is reused from call to call. */
void vkf_call_serve(struct vkf_call *scratch, struct vkf_session *session, const struct vkf_message *message);

/* The object with that id under the call's device, or NULL. */
struct vkf_entry *vkf_call_find(struct vkf_call *call, uint64_t id, VkObjectType type);

/* The same for an object that a pooled call is still creating, without waiting for it. */
struct vkf_entry *vkf_call_find_pending(struct vkf_call *call, uint64_t id);

/* The first handle of that type among the arguments. Fails the call if there is none. */
struct vkf_entry *vkf_call_named(struct vkf_call *call, VkObjectType type);

static inline struct vkf_entry *vkf_call_new_entry(const struct vkf_call *call, uint32_t index)
{
    return ((struct vkf_entry **)call->made.items)[index];
}

/* For the generated code. */
void vkf_call_reserve(struct vkf_call *call, VkObjectType type, const uint64_t *ids, uint32_t count);
void vkf_call_made(struct vkf_call *call, uint32_t index, uint64_t handle);

static inline bool vkf_call_can_run(struct vkf_call *call, bool has_function)
{
    if (VKF_UNLIKELY(!has_function))
        vkf_reader_fail(&call->reader, "the device lacks it, or its extension is not enabled");
    return !call->reader.error;
}
