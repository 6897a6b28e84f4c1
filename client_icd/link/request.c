#include "client_icd/link/request.h"

#include "client_icd/objects/render_pass.h"
#include "generated/calls.h"
#include "protocol/support/system.h"

/* A call begins with its opcode, its length and its tag. */
enum { TAG_OFFSET = 8 };

const struct vkf_oracle vkf_client_oracle = {.is_live = vkf_object_is_live, .subpass_aspects = vkf_subpass_aspects};

void vkf_request_init(struct vkf_request *request, const void *dispatchable, uint32_t opcode)
{
    request->link = vkf_link_of(dispatchable);
    request->opcode = opcode;
    request->status = VK_SUCCESS;
    request->answered = false;
    request->reply = (struct vkf_reader){0};
    vkf_writer_init(&request->answer, request->first_answer, sizeof request->first_answer);
    vkf_writer_init(&request->writer, request->first_bytes, sizeof request->first_bytes);
    request->writer.oracle = &vkf_client_oracle;
    vkf_put_start(&request->writer, opcode);
    vkf_put_u32(&request->writer, 0);
}

static VkResult transmit(struct vkf_request *request, uint32_t tag, enum vkf_urgency urgency)
{
    struct vkf_writer *w = &request->writer;
    if (w->failed)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    vkf_put_length(w, TAG_OFFSET);
    memcpy(w->bytes + TAG_OFFSET, &tag, sizeof tag);
    return vkf_link_send(request->link, VKF_KIND_CALLS, w->bytes, w->size, urgency);
}

VkResult vkf_request_send(struct vkf_request *request)
{
    VkResult result = VK_SUCCESS;

    if (!request->link->settings.no_async)
        request->status = transmit(request, 0, VKF_QUEUE);
    else if (vkf_request_call(request) && vkf_reader_left(&request->reply) >= sizeof result)
        result = (VkResult)vkf_get_u32(&request->reply); /* that of a void call is shorter */

    /* Many of these calls cannot return an error, and the server's state would part from ours unnoticed. */
    if (request->writer.failed)
        vkf_link_lose(request->link, "%s does not fit in memory, or passes a limit of the protocol",
                      vkf_opcode_name(request->opcode));
    return vkf_request_finish(request, result);
}

static bool is_answered(void *request)
{
    return ((struct vkf_request *)request)->answered;
}

static bool open_reply(struct vkf_request *request)
{
    if (request->status == VK_SUCCESS && request->answer.failed)
        request->status = VK_ERROR_OUT_OF_HOST_MEMORY;
    request->reply = vkf_reader_over(request->answer.bytes, request->answer.size);
    return request->status == VK_SUCCESS;
}

bool vkf_request_call(struct vkf_request *request)
{
    struct vkf_link *link = request->link;

    pthread_mutex_lock(&link->state_lock);
    request->tag = link->last_tag = link->last_tag % UINT32_MAX + 1;
    vkf_list_append(&link->waiting, &request->node);
    vkf_stats_count_round_trip(&link->stats);
    pthread_mutex_unlock(&link->state_lock);

    const uint64_t start = vkf_now();
    vkf_echo_send(link);
    request->status = transmit(request, request->tag, VKF_FLUSH);
    if (request->status == VK_SUCCESS)
        request->status = vkf_link_wait_uncounted(link, is_answered, request, UINT64_MAX);

    pthread_mutex_lock(&link->state_lock);
    vkf_list_remove(&request->node);
    pthread_mutex_unlock(&link->state_lock);
    vkf_stats_log_round_trip(&link->stats, vkf_opcode_name(request->opcode), start);
    return open_reply(request);
}

/* Running out of memory is the one answer that may differ next time. */
static bool is_lasting(const struct vkf_request *request)
{
    struct vkf_reader r = request->reply;
    VkResult result = (VkResult)vkf_get_u32(&r);

    return result != VK_ERROR_OUT_OF_HOST_MEMORY && result != VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

bool vkf_request_ask(struct vkf_request *request)
{
    struct vkf_link *link = request->link;
    struct vkf_writer *w = &request->writer;
    if (link->settings.no_caches || w->failed)
        return vkf_request_call(request);

    vkf_put_length(w, TAG_OFFSET);
    pthread_mutex_lock(&link->state_lock);
    bool known = vkf_cache_find(&link->cache, w->bytes, w->size, &request->answer);
    pthread_mutex_unlock(&link->state_lock);
    if (known)
        return open_reply(request);
    if (!vkf_request_call(request))
        return false;

    if (is_lasting(request)) {
        memset(w->bytes + TAG_OFFSET, 0, sizeof request->tag);
        pthread_mutex_lock(&link->state_lock);
        vkf_cache_store(&link->cache, w->bytes, w->size, request->answer.bytes, request->answer.size);
        pthread_mutex_unlock(&link->state_lock);
    }
    return true;
}

VkResult vkf_request_finish(struct vkf_request *request, VkResult result)
{
    vkf_writer_finish(&request->writer);
    vkf_writer_finish(&request->answer);
    if (request->reply.error) {
        vkf_link_lose(request->link, "malformed reply to %s: %s", vkf_opcode_name(request->opcode),
                      request->reply.error);
        return VK_ERROR_DEVICE_LOST;
    }
    return request->status == VK_SUCCESS ? result : request->status;
}

void vkf_request_on_reply(struct vkf_link *link, struct vkf_reader *r)
{
    uint32_t tag = vkf_get_u32(r);
    bool awaited = false;

    pthread_mutex_lock(&link->state_lock);
    vkf_list_for_each (node, &link->waiting) {
        struct vkf_request *request = VKF_CONTAINER_OF(node, struct vkf_request, node);
        if (request->tag == tag && !request->answered) {
            vkf_put(&request->answer, r->at, vkf_reader_left(r));
            request->answered = awaited = true;
        }
    }
    vkf_link_unlock_and_wake(link);
    if (!awaited)
        vkf_reader_fail(r, "nobody awaits that reply");
}
