#include "client_icd/link/handshake.h"

#include <errno.h>
#include <stdio.h>

#include "client_icd/core/process.h"
#include "protocol/link/control.h"
#include "protocol/link/ring.h"
#include "protocol/stream/client_key.h"
#include "protocol/stream/stream.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"
#include "protocol/transport/connect.h"

enum { CONNECT_MILLISECONDS = 5000, MAX_PROGRAM_NAME = 128 };

static void send_hello(struct vkf_link *link, const VkApplicationInfo *application)
{
    char *extensions[VKF_EXTENSION_COUNT];
    for (size_t i = 0; i < VKF_EXTENSION_COUNT; i++)
        extensions[i] = (char *)vkf_extensions[i].name;

    Vkf__Hello hello = VKF__HELLO__INIT;
    hello.oldest_version = VKF_OLDEST_VERSION;
    hello.newest_version = VKF_NEWEST_VERSION;
    hello.release = VKF_VERSION;
    hello.api_version = VKF_API_VERSION;
    hello.n_extensions = VKF_EXTENSION_COUNT;
    hello.extensions = extensions;
    char program[MAX_PROGRAM_NAME];
    snprintf(program, sizeof program, "%s", program_invocation_short_name);
    hello.program = program;
    hello.devices = (char *)vkf_settings_devices();
    hello.memory_file = vkf_shared_file_offer(link);
    if (application) {
        hello.application = (char *)application->pApplicationName;
        hello.application_version = application->applicationVersion;
        hello.engine = (char *)application->pEngineName;
        hello.engine_version = application->engineVersion;
    }
    if (!link->settings.no_shared_memory)
        hello.ring = vkf_ring_offer(&link->channel, &link->offered_ring);

    Vkf__Control control = VKF__CONTROL__INIT;
    control.body_case = VKF__CONTROL__BODY_HELLO;
    control.hello = &hello;
    /* Should this fail, reading the answer tells why. */
    vkf_control_send(&link->channel, &control);
    if (link->offered_ring)
        vkf_ring_warm_up(link->offered_ring);
}

static void settle_ring(struct vkf_link *link, const Vkf__Welcome *welcome)
{
    if (link->offered_ring && welcome->uses_ring)
        vkf_ring_install(&link->channel, link->offered_ring);
    else
        vkf_ring_destroy(link->offered_ring);
    link->offered_ring = NULL;
}

static bool accept_welcome(struct vkf_instance *instance, const Vkf__Control *control)
{
    struct vkf_channel *channel = &instance->base.link->channel;

    if (control && control->body_case == VKF__CONTROL__BODY_FAILURE)
        return vkf_channel_fail(channel, "the server says: %s", control->failure->reason);
    if (!control || control->body_case != VKF__CONTROL__BODY_WELCOME)
        return vkf_channel_fail(channel, "its first message is malformed");

    const Vkf__Welcome *welcome = control->welcome;
    if (welcome->version < VKF_OLDEST_VERSION || welcome->version > VKF_NEWEST_VERSION)
        return vkf_channel_fail(channel,
                                "version mismatch: the server (release %.32s) chose protocol %u, and this driver "
                                "(release %s) speaks %d to %d. Upgrade the older one.",
                                welcome->release, welcome->version, VKF_VERSION, VKF_OLDEST_VERSION,
                                VKF_NEWEST_VERSION);

    channel->sender.history.sends_differences = welcome->takes_differences;
    vkf_shared_file_accepted(instance->base.link, welcome->memory_file_size);
    settle_ring(instance->base.link, welcome);
    const char *error = vkf_physical_devices_create(instance, welcome);
    return !error || vkf_channel_fail(channel, "the description of its devices is malformed: %s", error);
}

static bool greet(struct vkf_instance *instance, const VkApplicationInfo *application)
{
    struct vkf_link *link = instance->base.link;
    struct vkf_message message;

    const uint64_t start = vkf_now();
    send_hello(link, application);
    vkf_stats_count_round_trip(&link->stats);
    if (!vkf_channel_receive(&link->channel, &message, vkf_deadline(VKF_SECONDS(VKF_WELCOME_SECONDS))))
        return false;
    vkf_stats_log_round_trip(&link->stats, "the welcome", start);

    Vkf__Control *control = vkf_control_unpack(&message);
    bool accepted = accept_welcome(instance, control);
    if (control)
        vkf__control__free_unpacked(control, NULL);
    return accepted && (vkf_link_start(link) || vkf_channel_fail(&link->channel, "cannot start a thread"));
}

static bool read_key(struct vkf_key *key, const char *name)
{
    char cause[2 * VKF_CAUSE_SIZE];

    if (!vkf_client_key_read(key, vkf_settings_token_file(), cause, sizeof cause)) {
        vkf_error("cannot use %s: %s", name, cause);
        return false;
    }
    vkf_process_outlast_openssl();
    return true;
}

static void open_session(struct vkf_instance *instance, const struct vkf_address *address, const char *name,
                         const struct vkf_key *key, const VkApplicationInfo *application)
{
    char cause[VKF_CAUSE_SIZE];
    int socket = vkf_connect(address, CONNECT_MILLISECONDS, cause, sizeof cause);
    if (socket < 0) {
        vkf_error("cannot reach %s: %s. Is vkferryd listening there? Try `vkferry doctor`.", name, cause);
        return;
    }

    struct vkf_link *link = instance->base.link = vkf_link_create(socket, name);
    if (link && (!vkf_scheme_is_resumable(address->scheme) || vkf_stream_dial(&link->channel, key)) &&
        greet(instance, application)) {
        vkf_info("connected to %s", name);
        return;
    }
    vkf_error("cannot use %s: %s", name, link ? vkf_channel_error(&link->channel) : "out of memory");
    vkf_physical_devices_destroy(instance);
    if (link)
        vkf_link_destroy(link);
    instance->base.link = NULL;
}

void vkf_handshake(struct vkf_instance *instance, const char *text, const VkApplicationInfo *application)
{
    struct vkf_address address;
    struct vkf_key key;
    char name[VKF_ADDRESS_TEXT_SIZE];
    char cause[VKF_CAUSE_SIZE];

    if (!vkf_address_parse(&address, text, cause, sizeof cause)) {
        vkf_error("cannot use VKFERRY_SERVER=%s: %s", text, cause);
        return;
    }
    vkf_address_format(&address, name, sizeof name);
    if (address.scheme != VKF_SCHEME_TLS)
        open_session(instance, &address, name, NULL, application);
    else if (read_key(&key, name))
        open_session(instance, &address, name, &key, application);
    explicit_bzero(&key, sizeof key);
}
