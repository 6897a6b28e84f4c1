#include "tests/protocol/pair.h"

#include <stdlib.h>
#include <sys/socket.h>

#include "protocol/link/ring.h"

int pair_create(void **state)
{
    struct pair *pair = *state = vkf_rig_allocate(sizeof *pair);
    int sockets[2];

    assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets), 0);
    assert_true(vkf_channel_init(&pair->near, sockets[0]));
    assert_true(vkf_channel_init(&pair->far, sockets[1]));
    return 0;
}

int pair_destroy(void **state)
{
    struct pair *pair = *state;

    vkf_channel_finish(&pair->near);
    vkf_channel_finish(&pair->far);
    free(pair);
    return 0;
}

void pair_use_ring(struct pair *pair)
{
    struct vkf_ring *offered;
    const uint32_t number = vkf_ring_offer(&pair->near, &offered);

    assert_true(pair_send(pair, VKF_KIND_CONTROL, 1, NULL, 0, VKF_FLUSH));
    pair_assert_receives(pair, 1, NULL, 0);
    struct vkf_ring *accepted = vkf_ring_accept(&pair->far, number);
    assert_true(offered && accepted);
    vkf_ring_install(&pair->near, offered);
    vkf_ring_install(&pair->far, accepted);
}

bool pair_send(struct pair *pair, enum vkf_kind kind, uint32_t code, const void *bytes, size_t size,
               enum vkf_urgency urgency)
{
    struct vkf_writer w = {0};
    size_t start = vkf_put_start(&w, code);

    vkf_put(&w, bytes, size);
    vkf_put_length(&w, start);
    bool sent = !w.failed && vkf_channel_send(&pair->near, kind, w.bytes, w.size, urgency);
    vkf_writer_finish(&w);
    return sent;
}

struct vkf_message pair_receive(struct pair *pair)
{
    struct vkf_message message;

    if (!vkf_channel_receive(&pair->far, &message, vkf_deadline(VKF_SECONDS(60))))
        vkf_fail("no message came: %s", vkf_channel_error(&pair->far));
    return message;
}

void pair_assert_receives(struct pair *pair, uint32_t code, const void *bytes, size_t size)
{
    struct vkf_message message = pair_receive(pair);

    assert_int_equal(message.code, code);
    assert_int_equal(message.size, size);
    assert_true(size == 0 || memcmp(message.bytes, bytes, size) == 0);
}

void pair_write(struct pair *pair, const void *bytes, size_t size)
{
    assert_int_equal(send(pair->near.socket, bytes, size, MSG_NOSIGNAL), size);
}
