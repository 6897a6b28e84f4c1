#include "server/daemon/monitor/desk.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "protocol/stream/wire.h"
#include "server/daemon/peer.h"

/* The time is enough for a request that waits for a survey. */
enum { MAX_VISITORS = 64, VISIT_MS = 30000, MOST_DISCARDED = 1 << 20 };

struct visitor {
    uv_poll_t poll;
    uv_timer_t expiry;
    struct vkf_desk *desk;
    struct vkf_list node;
    enum { SHAKING, READING, POSTPONED, WRITING, LEAVING } phase;
    struct vkf_wire wire;
    struct vkf_key key;
    char *answer;
    size_t size, sent, discarded;
    struct vkf_desk_request request;
};

static void destroy_visitor(uv_handle_t *expiry)
{
    struct visitor *visitor = VKF_CONTAINER_OF(expiry, struct visitor, expiry);

    explicit_bzero(&visitor->key, sizeof visitor->key);
    free(visitor->answer);
    free(visitor);
}

static void close_expiry(uv_handle_t *poll)
{
    uv_close((uv_handle_t *)&VKF_CONTAINER_OF(poll, struct visitor, poll)->expiry, destroy_visitor);
}

static void let_go(struct visitor *visitor)
{
    vkf_list_remove(&visitor->node);
    visitor->desk->count--;
    uv_timer_stop(&visitor->expiry);
    uv_close((uv_handle_t *)&visitor->poll, close_expiry);
    vkf_wire_close(&visitor->wire);
}

static void expire(uv_timer_t *timer)
{
    let_go(VKF_CONTAINER_OF(timer, struct visitor, expiry));
}

/* Each of these does what it can of one phase. */

static enum vkf_progress shake(struct visitor *visitor)
{
    const enum vkf_progress progress = vkf_wire_shake(&visitor->wire);

    if (progress == VKF_DONE)
        visitor->phase = READING;
    return progress;
}

static enum vkf_progress ask(struct visitor *visitor)
{
    FILE *out = open_memstream(&visitor->answer, &visitor->size);
    if (!out)
        return VKF_FAILED;

    const enum vkf_desk_outcome outcome = visitor->desk->answer(visitor->desk, &visitor->request, out);
    const bool failed = ferror(out);
    if (fclose(out) != 0 || failed)
        return VKF_FAILED;
    if (outcome == VKF_DESK_ANSWERED) {
        visitor->phase = WRITING;
        return VKF_DONE;
    }
    free(visitor->answer);
    visitor->answer = NULL;
    visitor->phase = outcome == VKF_DESK_POSTPONED ? POSTPONED : READING;
    return visitor->phase == READING && visitor->request.size == VKF_LONGEST_REQUEST ? VKF_FAILED : VKF_WAITING;
}

static enum vkf_progress read_request(struct visitor *visitor)
{
    struct vkf_desk_request *request = &visitor->request;
    const ssize_t got =
        vkf_wire_read(&visitor->wire, request->bytes + request->size, VKF_LONGEST_REQUEST - request->size);

    if (got < 0 || vkf_wire_flush(&visitor->wire) == VKF_FAILED)
        return VKF_FAILED;
    request->size += (size_t)got;
    return got ? ask(visitor) : VKF_WAITING;
}

static enum vkf_progress write_answer(struct visitor *visitor)
{
    while (visitor->sent < visitor->size) {
        const struct iovec rest = {visitor->answer + visitor->sent, visitor->size - visitor->sent};
        const ssize_t taken = vkf_wire_write(&visitor->wire, &rest, 1);
        if (taken <= 0)
            return taken < 0 ? VKF_FAILED : VKF_WAITING;
        visitor->sent += (size_t)taken;
    }

    const enum vkf_progress progress = vkf_wire_flush(&visitor->wire);
    if (progress == VKF_DONE) {
        shutdown(visitor->wire.socket, SHUT_WR);
        visitor->phase = LEAVING;
    }
    return progress;
}

/* Closing with input unread would reset the connection, and the answer might be lost. */
static enum vkf_progress await_close(struct visitor *visitor)
{
    struct vkf_wire bare = {.socket = visitor->wire.socket};
    const ssize_t got = vkf_wire_read(&bare, visitor->request.bytes, VKF_LONGEST_REQUEST);

    return got < 0 || (visitor->discarded += (size_t)got) > MOST_DISCARDED ? VKF_FAILED : VKF_WAITING;
}

static void attend(uv_poll_t *poll, int status, VKF_UNUSED int events)
{
    static enum vkf_progress (*const steps[])(struct visitor *) = {[SHAKING] = shake,
                                                                   [READING] = read_request,
                                                                   [POSTPONED] = ask,
                                                                   [WRITING] = write_answer,
                                                                   [LEAVING] = await_close};
    struct visitor *visitor = VKF_CONTAINER_OF(poll, struct visitor, poll);
    enum vkf_progress progress = status < 0 ? VKF_FAILED : VKF_DONE;

    while (progress == VKF_DONE)
        progress = steps[visitor->phase](visitor);

    const int flushing = vkf_wire_events(&visitor->wire) & POLLOUT ? UV_WRITABLE : 0;
    if (progress == VKF_FAILED)
        let_go(visitor);
    else if (visitor->phase == POSTPONED)
        uv_poll_stop(poll);
    else
        uv_poll_start(poll, visitor->phase == WRITING ? UV_WRITABLE : UV_READABLE | flushing, attend);
}

void vkf_desk_add(struct vkf_desk *desk, int socket, const struct vkf_tenant *tenant, const struct vkf_key *key)
{
    struct visitor *visitor = calloc(1, sizeof *visitor);
    if (!visitor || uv_poll_init(desk->loop, &visitor->poll, socket) < 0) {
        free(visitor);
        close(socket);
        return;
    }

    if (desk->count == MAX_VISITORS)
        let_go(VKF_CONTAINER_OF(desk->visitors.next, struct visitor, node));
    vkf_list_append(&desk->visitors, &visitor->node);
    desk->count++;
    visitor->desk = desk;
    visitor->wire.socket = socket;
    visitor->request.tenant = *tenant;
    visitor->request.from_operator = vkf_peer_is_operator(socket);
    uv_timer_init(desk->loop, &visitor->expiry);
    uv_timer_start(&visitor->expiry, expire, VISIT_MS, 0);
    if (key) {
        visitor->key = *key;
        visitor->wire.tls = vkf_tls_create_server(vkf_keyring_of(&visitor->key));
    }
    attend(&visitor->poll, key && !visitor->wire.tls ? UV_ENOMEM : 0, 0);
}

void vkf_desk_retry(struct vkf_desk *desk)
{
    vkf_list_for_each (node, &desk->visitors) {
        struct visitor *visitor = VKF_CONTAINER_OF(node, struct visitor, node);
        if (visitor->phase == POSTPONED)
            attend(&visitor->poll, 0, 0);
    }
}
