#include "client_icd/link/notices.h"

#include "client_icd/link/request.h"
#include "client_icd/memory/allocation.h"
#include "client_icd/objects/address.h"
#include "client_icd/sync/event.h"
#include "client_icd/sync/queue.h"
#include "client_icd/wsi/swapchain.h"
#include "protocol/link/control.h"
#include "protocol/link/messages.h"

/* Notices that begin with the id of the object that they are about. */
static const struct {
    enum vkf_message_code code;
    VkObjectType type;
    void (*handle)(struct vkf_object *object, struct vkf_reader *r);
} about_objects[] = {
    {VKF_MESSAGE_QUEUE_REACHED, VK_OBJECT_TYPE_QUEUE, vkf_queue_on_reached},
    {VKF_MESSAGE_MEMORY, VK_OBJECT_TYPE_DEVICE_MEMORY, vkf_memory_on_delta},
    {VKF_MESSAGE_EVENT_STATE, VK_OBJECT_TYPE_EVENT, vkf_event_on_state},
    {VKF_MESSAGE_ALLOWANCE, VK_OBJECT_TYPE_DEVICE, vkf_memory_on_allowance},
    {VKF_MESSAGE_BASE_ADDRESS, VK_OBJECT_TYPE_DEVICE_MEMORY, vkf_address_on_base},
    {VKF_MESSAGE_FRAME_PIECE, VK_OBJECT_TYPE_SWAPCHAIN_KHR, vkf_swapchain_on_piece},
};

static void on_control(struct vkf_link *link, const struct vkf_message *message, struct vkf_reader *r)
{
    Vkf__Control *control = vkf_control_unpack(message);
    if (!control) {
        vkf_reader_fail(r, "it is not valid protobuf");
        return;
    }
    if (control->body_case == VKF__CONTROL__BODY_FAILURE)
        vkf_link_lose(link, "the server says: %s", control->failure->reason);
    vkf__control__free_unpacked(control, NULL);
}

static void on_object_notice(struct vkf_link *link, uint32_t code, struct vkf_reader *r)
{
    for (size_t i = 0; i < VKF_COUNT(about_objects); i++) {
        if (about_objects[i].code != code)
            continue;
        /* The program may have destroyed the object while the notice was under way. */
        struct vkf_object *object = vkf_object_acquire(vkf_get_u64(r), about_objects[i].type);
        if (object && object->link == link)
            about_objects[i].handle(object, r);
        vkf_object_unref(object);
    }
}

void vkf_notice_handle(struct vkf_link *link, const struct vkf_message *message)
{
    struct vkf_reader r = vkf_reader_over(message->bytes, message->size);

    if (message->code == VKF_MESSAGE_CONTROL)
        on_control(link, message, &r);
    else if (message->code == VKF_MESSAGE_REPLY)
        vkf_request_on_reply(link, &r);
    else if (message->code == VKF_MESSAGE_ECHO)
        vkf_echo_on_answer(link);
    else
        on_object_notice(link, message->code, &r);
    if (r.error)
        vkf_link_lose(link, "malformed message of type %u from the server: %s", message->code, r.error);
}
