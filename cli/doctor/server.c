#include "cli/doctor/checks.h"
#include "cli/doctor/findings.h"
#include "cli/inquiry.h"
#include "protocol/link/control.h"

static bool check_versions(const Vkf__Status *status)
{
    const uint32_t version = VKF_MIN(status->newest_version, (uint32_t)VKF_NEWEST_VERSION);

    if (version < status->oldest_version || version < VKF_OLDEST_VERSION)
        return vkf_found_broken("versions",
                                "version mismatch: this client (release %s) speaks protocol %d to %d, and the server "
                                "(release %.32s) %u to %u. Upgrade the %s.",
                                VKF_VERSION, VKF_OLDEST_VERSION, VKF_NEWEST_VERSION, status->release,
                                status->oldest_version, status->newest_version,
                                version < status->oldest_version ? "client" : "server");
    return vkf_found_sound("versions", "client %s, server %.32s, protocol %u", VKF_VERSION, status->release, version);
}

bool vkf_check_server(const struct vkf_address *address)
{
    struct vkf_inquiry_failure failure;
    Vkf__Status *status = vkf_inquire(address, &failure);
    char name[VKF_ADDRESS_TEXT_SIZE];

    vkf_address_format(address, name, sizeof name);
    if (status)
        vkf_found_sound("connection", "%s, with %u of %u sessions open", name, status->open_sessions,
                        status->max_sessions);
    else if (failure.of_token)
        vkf_found_sound("connection", "%s", name);
    if (!status)
        return vkf_found_broken(failure.of_token ? "token" : "connection", "%s", failure.cause);

    vkf_found_sound("token", address->scheme == VKF_SCHEME_TLS ? "accepted" : "none is needed for this address");
    const bool compatible = check_versions(status);
    vkf__status__free_unpacked(status, NULL);
    return compatible;
}
