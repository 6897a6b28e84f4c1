/* The state machine of one command buffer, and under its external synchronisation. It knows nothing of the wire.
 *
 * Here and in the headers beside this one, a vkf_check_<command>() reports every rule that the command breaks and
 * returns whether it may go ahead. If so, the state has moved on; if not, the recording has failed. */
#pragma once

#include <stdatomic.h>

#include "client_icd/validate/check.h"
#include "client_icd/validate/rules.h"
#include "client_icd/validate/suspension.h"
#include "protocol/support/array.h"

/* Being pending, or invalid through another object, is found out when it matters. */
enum vkf_phase { VKF_PHASE_INITIAL, VKF_PHASE_RECORDING, VKF_PHASE_EXECUTABLE, VKF_PHASE_FAILED };

/* The render pass instance that commands go into. A zeroed one is none. */
struct vkf_pass {
    enum vkf_pass_kind { VKF_NO_PASS, VKF_RENDER_PASS, VKF_RENDERING } kind;
    bool inherited;
    bool takes_secondaries;
    VkRenderPass handle;
    VkFramebuffer framebuffer;
    uint32_t subpass, subpass_count;
    uint32_t view_mask;
    VkRenderingFlags flags;
};

/* What stays the same for as long as the command buffer exists. */
struct vkf_recording_traits {
    const struct vkf_validator *validator;
    const void *subject; /* of its reports */
    uint64_t id;
    uint32_t family;
    VkQueueFlags queue_flags;
    bool secondary;
    bool resettable; /* by itself, not only with its pool */
    bool inherits_queries;
    bool nests; /* a secondary may execute others */
    bool warn_only;
};

struct vkf_active_query {
    VkQueryPool pool;
    VkQueryType type;
    VkQueryPipelineStatisticFlags statistics;
    VkQueryControlFlags flags;
    uint32_t query, index;
    uint32_t scope;
};

/* Which queries a secondary may run under, and which it begins itself. */
struct vkf_query_terms {
    bool occlusion;
    VkQueryControlFlags flags;
    VkQueryPipelineStatisticFlags statistics;
    bool begins_occlusion, begins_statistics;
};

struct vkf_executed {
    uint64_t id, stamp;
    uint64_t owner; /* the stamp of the recording that executes it directly */
};

struct vkf_recording {
    uint32_t conditions; /* of enum vkf_condition; vkf_recording_refresh() derives it from the rest */
    struct vkf_recording_traits traits;

    enum vkf_phase phase;
    VkResult error; /* the first, which ending the recording returns */
    VkCommandBufferUsageFlags usage;
    uint64_t stamp; /* tells this recording from all others */
    struct vkf_pass inheritance;
    struct vkf_query_terms query_terms;
    struct vkf_suspension suspension;
    struct vkf_array secondaries; /* of struct vkf_executed, at every depth of nesting */

    struct vkf_array queries; /* of struct vkf_active_query */
    struct vkf_open_scopes {
        struct vkf_pass pass;
        uint32_t scope, last_scope; /* subpasses are numbered as they begin; 0 is outside of all */
        uint32_t conditional_scope;
        uint32_t labels, markers;
        bool conditional, transform_feedback, video_coding;
    } open;

    /* Written by those that execute or submit it, which need not hold its external synchronisation. */
    atomic_bool spent;           /* it was for one submission, and has had it */
    atomic_uint_least64_t owner; /* without simultaneous use, the stamp of the one primary that may execute it */
    atomic_uint_least64_t seen;  /* the stamp of the last call that named it */
};

void vkf_recording_init(struct vkf_recording *recording, const struct vkf_recording_traits *traits);
void vkf_recording_finish(struct vkf_recording *recording);

/* Back to the initial state. */
void vkf_recording_reset(struct vkf_recording *recording);
void vkf_recording_refresh(struct vkf_recording *recording);

/* A recording in progress keeps the error for its end; a finished one becomes invalid. */
void vkf_recording_fail(struct vkf_recording *recording, VkResult error);

static inline bool vkf_recording_is_simultaneous(const struct vkf_recording *recording)
{
    return recording->usage & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;
}

/* Whether a command keeps its implicit rules and leaves the state as it is. */
static inline bool vkf_is_routine(const struct vkf_recording *recording, const struct vkf_rules *rules)
{
    return !(recording->conditions & rules->forbidden) && recording->traits.queue_flags & rules->queues;
}

/* For a command with implicit rules alone. Bit n of `missing` says that rules->pointers[n] is null. */
bool vkf_check_command(struct vkf_recording *recording, const struct vkf_rules *rules, uint32_t missing);

/* The steps of that, for a command with rules of its own in between. */
struct vkf_check vkf_check_start(const struct vkf_recording *recording, const char *function);
struct vkf_check vkf_check_implicit(const struct vkf_recording *recording, const struct vkf_rules *rules);
bool vkf_check_conclude(const struct vkf_check *check, struct vkf_recording *recording);
void vkf_recording_note_work(struct vkf_recording *recording);
