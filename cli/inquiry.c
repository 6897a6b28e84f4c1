#include "cli/inquiry.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/link/carrier.h"
#include "protocol/status/inquiry.h"
#include "protocol/stream/client_key.h"
#include "protocol/support/system.h"
#include "protocol/transport/connect.h"
#include "vkferry/macros.h"

#define STRANGER "the peer does not speak vkferry's protocol. Is it vkferryd that listens there?"

enum { CONNECT_MILLISECONDS = 5000, ANSWER_SECONDS = 10 };

struct call {
    char name[VKF_ADDRESS_TEXT_SIZE];
    struct vkf_wire wire;
    struct vkf_key key;
    uint64_t deadline;
    struct vkf_inquiry_failure *failure;
};

VKF_PRINTF(2) static bool fail(struct call *call, const char *format, ...)
{
    char *cause = call->failure->cause;
    const int length = sprintf(cause, "cannot use %s: ", call->name);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(cause + length, sizeof call->failure->cause - (size_t)length, format, arguments);
    va_end(arguments);
    return false;
}

static bool fail_closed(struct call *call)
{
    return fail(call, "the connection was closed without an answer. Is it vkferryd that listens there, or a load "
                      "balancer without a healthy one?");
}

static const char *remedy_for(const struct vkf_address *address, const char *cause)
{
    if (address->scheme == VKF_SCHEME_UNIX && strstr(cause, "permission denied"))
        return "This user may not write to the socket. For the system's service, join the group vkferry. A container "
               "needs --group-add with the number of the socket's group.";
    if (address->scheme == VKF_SCHEME_UNIX)
        return "Is vkferryd listening there? In a container, is the socket's folder mounted?";
    return "Is vkferryd listening there, and does the firewall let the port through?";
}

static bool connect_to(struct call *call, const struct vkf_address *address)
{
    char cause[VKF_CAUSE_SIZE];

    call->wire.socket = vkf_connect(address, CONNECT_MILLISECONDS, cause, sizeof cause);
    call->deadline = vkf_deadline(VKF_SECONDS(ANSWER_SECONDS));
    if (call->wire.socket < 0)
        snprintf(call->failure->cause, sizeof call->failure->cause, "cannot reach %s: %s. %s", call->name, cause,
                 remedy_for(address, cause));
    return call->wire.socket >= 0;
}

static bool await(struct call *call)
{
    while (!vkf_await_descriptor(call->wire.socket, vkf_wire_events(&call->wire), call->deadline)) {
        if (vkf_now() >= call->deadline)
            return fail(call, "no answer came in %d s. Is it vkferryd that listens there?", ANSWER_SECONDS);
    }
    return true;
}

static bool read_key(struct call *call)
{
    const char *path = getenv("VKFERRY_TOKEN_FILE");
    char cause[2 * VKF_CAUSE_SIZE];

    call->failure->of_token = !vkf_client_key_read(&call->key, path && *path ? path : NULL, cause, sizeof cause);
    return !call->failure->of_token || fail(call, "%s", cause);
}

static bool shake_hands(struct call *call)
{
    struct vkf_wire *wire = &call->wire;
    enum vkf_progress progress;

    wire->tls = vkf_tls_create_client(&(struct vkf_route){.key = &call->key, .inquiry = true});
    if (!wire->tls)
        return fail(call, "OpenSSL cannot start a connection");
    while ((progress = vkf_wire_shake(wire)) == VKF_WAITING) {
        if (!await(call))
            return false;
    }
    if (progress == VKF_DONE)
        return true;
    if (wire->error != EPROTO)
        return fail_closed(call);

    call->failure->of_token = wire->tls->alert == VKF_ALERT_UNKNOWN_TOKEN;
    if (call->failure->of_token)
        return fail(call, "%s. Put that token into the server's --token-file, and send vkferryd SIGHUP.",
                    vkf_client_key_refusal(wire));
    return vkf_client_key_refusal(wire) ? fail(call, "%s", vkf_client_key_refusal(wire))
                                        : fail(call, "the TLS handshake failed: %s", wire->tls->cause);
}

static bool read_exactly(struct call *call, void *bytes, size_t size)
{
    for (size_t have = 0; have < size;) {
        const ssize_t got = vkf_wire_read(&call->wire, (char *)bytes + have, size - have);
        if (got < 0)
            return fail_closed(call);
        if (got == 0 && !await(call))
            return false;
        have += (size_t)got;
    }
    return true;
}

/* For a reply that began with these bytes, and not as a status does. */
static bool explain(struct call *call, const char magic[VKF_MAGIC_SIZE])
{
    struct vkf_answer answer;

    if (!vkf_begins_with_magic(magic, VKF_MAGIC_SIZE - 1))
        return fail(call, STRANGER);
    if (!vkf_begins_with_magic(magic, VKF_MAGIC_SIZE))
        return fail(call, "version mismatch: the server answers as another release does. Upgrade the older one.");
    return read_exactly(call, (char *)&answer + VKF_MAGIC_SIZE, sizeof answer - VKF_MAGIC_SIZE) &&
           fail(call, "the server says: %.*s", VKF_REASON_SIZE, answer.reason);
}

static bool read_header(struct call *call, struct vkf_status_header *header)
{
    if (!read_exactly(call, header->magic, sizeof header->magic))
        return false;
    if (!vkf_is_inquiry(header->magic, sizeof header->magic))
        return explain(call, header->magic);
    return read_exactly(call, &header->size, sizeof header->size) &&
           (header->size <= VKF_LARGEST_STATUS || fail(call, STRANGER));
}

static Vkf__Status *exchange(struct call *call)
{
    struct vkf_inquiry inquiry = {.magic = VKF_INQUIRY_MAGIC};
    struct vkf_status_header header;

    /* It fits any new socket. Should it fail to go, reading the answer tells why. */
    vkf_wire_write(&call->wire, &(struct iovec){&inquiry, sizeof inquiry}, 1);
    if (!read_header(call, &header))
        return NULL;

    uint8_t *packed = malloc(header.size + (size_t)1);
    const bool complete = packed ? read_exactly(call, packed, header.size) : fail(call, "out of memory");
    Vkf__Status *status = complete ? vkf__status__unpack(NULL, header.size, packed) : NULL;
    if (complete && !status)
        fail(call, STRANGER);
    free(packed);
    return status;
}

Vkf__Status *vkf_inquire(const struct vkf_address *address, struct vkf_inquiry_failure *failure)
{
    struct call call = {.wire = VKF_NO_WIRE, .failure = failure};

    *failure = (struct vkf_inquiry_failure){0};
    vkf_address_format(address, call.name, sizeof call.name);
    const bool open =
        connect_to(&call, address) && (address->scheme != VKF_SCHEME_TLS || (read_key(&call) && shake_hands(&call)));
    Vkf__Status *status = open ? exchange(&call) : NULL;
    vkf_wire_close(&call.wire);
    explicit_bzero(&call.key, sizeof call.key);
    return status;
}
