#include "protocol/link/control.h"

#include <stdlib.h>

#include "protocol/link/messages.h"

bool vkf_control_send(struct vkf_channel *channel, const Vkf__Control *control)
{
    struct vkf_writer w = {0};
    size_t start = vkf_put_start(&w, VKF_MESSAGE_CONTROL);
    uint8_t *room = vkf_writer_room(&w, vkf__control__get_packed_size(control));

    if (room)
        w.size += vkf__control__pack(control, room);
    vkf_put_length(&w, start);

    bool sent = !w.failed && vkf_channel_send(channel, VKF_KIND_CONTROL, w.bytes, w.size, VKF_FLUSH);
    vkf_writer_finish(&w);
    return sent;
}

bool vkf_control_send_failure(struct vkf_channel *channel, const char *reason)
{
    Vkf__Failure failure = VKF__FAILURE__INIT;
    Vkf__Control control = VKF__CONTROL__INIT;

    failure.reason = (char *)reason;
    control.body_case = VKF__CONTROL__BODY_FAILURE;
    control.failure = &failure;
    return vkf_control_send(channel, &control);
}

Vkf__Control *vkf_control_unpack(const struct vkf_message *message)
{
    if (message->code != VKF_MESSAGE_CONTROL)
        return NULL;
    return vkf__control__unpack(NULL, message->size, message->bytes);
}
