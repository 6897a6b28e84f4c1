#include "server/daemon/routing.h"

#include <string.h>

#include "protocol/status/inquiry.h"
#include "vkferry/macros.h"

#define STRANGER "the peer does not speak vkferry's protocol"

static struct vkf_routing wait_for(size_t size)
{
    return (struct vkf_routing){.progress = VKF_WAITING, .needed = size};
}

static struct vkf_routing refuse(const char *reason, int alert)
{
    return (struct vkf_routing){.progress = VKF_FAILED, .refusal = reason, .alert = alert};
}

static struct vkf_routing route_plain(const uint8_t *bytes, size_t size)
{
    struct vkf_opening opening;

    if (vkf_is_inquiry(bytes, size))
        return (struct vkf_routing){.progress = VKF_DONE, .route.inquiry = true};
    if (bytes[0] == VKF_TLS_HANDSHAKE_RECORD)
        return refuse("the client speaks TLS to a plain TCP port", 0);
    if (!vkf_begins_with_magic(bytes, VKF_MIN(size, (size_t)VKF_MAGIC_SIZE - 1)))
        return refuse(STRANGER, 0);
    if (!vkf_begins_with_magic(bytes, size))
        return refuse("version mismatch: the client opens its connection as another release does", 0);
    if (size < sizeof opening)
        return wait_for(size < VKF_MAGIC_SIZE ? size + 1 : sizeof opening);

    memcpy(&opening, bytes, sizeof opening);
    return (struct vkf_routing){.progress = VKF_DONE, .route = {.session = opening.session, .fresh = opening.fresh}};
}

static struct vkf_routing route_tls(const uint8_t *bytes, size_t size, struct vkf_keyring keyring)
{
    struct vkf_routing routing = {.progress = VKF_DONE};

    if (vkf_begins_with_magic(bytes, size) || vkf_is_inquiry(bytes, size))
        return refuse("this port serves TLS, not plain TCP. Use tls:// and set VKFERRY_TOKEN_FILE.", 0);
    if (bytes[0] != VKF_TLS_HANDSHAKE_RECORD)
        return refuse(STRANGER, VKF_ALERT_HANDSHAKE);
    if (size < VKF_TLS_HEADER_SIZE)
        return wait_for(VKF_TLS_HEADER_SIZE);

    const size_t record = VKF_TLS_HEADER_SIZE + ((size_t)bytes[3] << 8 | bytes[4]);
    if (record > VKF_LONGEST_FIRST_RECORD)
        return refuse("its TLS hello is too long", VKF_ALERT_HANDSHAKE);
    if (size < record)
        return wait_for(record);

    const int alert = vkf_tls_route(bytes, record, keyring, &routing.route);
    if (alert == VKF_ALERT_UNKNOWN_TOKEN)
        return refuse("its token is not in the token file", alert);
    return alert ? refuse("its TLS hello proves no token", alert) : routing;
}

struct vkf_routing vkf_route_connection(const uint8_t *bytes, size_t size, const struct vkf_keyring *keyring)
{
    if (size == 0)
        return wait_for(1);
    return keyring ? route_tls(bytes, size, *keyring) : route_plain(bytes, size);
}
