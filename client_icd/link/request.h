/* One call on its way to the worker. It lives on the calling thread's stack; generated/remote.h wraps it for each call.
 */
#pragma once

#include "client_icd/link/link.h"
#include "protocol/codec/reader.h"

struct vkf_request {
    struct vkf_writer writer; /* the caller encodes the arguments here */
    struct vkf_reader reply;  /* and decodes the reply from here */

    struct vkf_link *link;
    uint32_t opcode, tag;
    VkResult status;
    struct vkf_list node;
    bool answered;
    struct vkf_writer answer;
    uint8_t first_bytes[512], first_answer[128];
};

/* What writers need in order to encode a program's structures. */
extern const struct vkf_oracle vkf_client_oracle;

void vkf_request_init(struct vkf_request *request, const void *dispatchable, uint32_t opcode);

/* No round trip: queues the call and finishes the request. If the call then fails, the device is lost. */
VkResult vkf_request_send(struct vkf_request *request);

/* One round trip. Returns whether there is a reply to decode; vkf_request_finish() follows either way. */
bool vkf_request_call(struct vkf_request *request);

/* The same, unless these very bytes were answered before. */
bool vkf_request_ask(struct vkf_request *request);

/* For the result of a call whose only success is VK_SUCCESS. A program would take any other for one too, and go on with
 * outputs that the driver has left half made. */
static inline VkResult vkf_request_success_or_error(struct vkf_request *request, VkResult result)
{
    if (result > VK_SUCCESS)
        vkf_reader_fail(&request->reply, "its result is none that the call can have");
    return result;
}

/* Returns `result`, or what went wrong with the request. */
VkResult vkf_request_finish(struct vkf_request *request, VkResult result);

/* For the receiving thread. */
void vkf_request_on_reply(struct vkf_link *link, struct vkf_reader *r);
