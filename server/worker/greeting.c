#include "server/worker/greeting.h"

#include <stdio.h>

#include "protocol/codec/chain_limit.h"
#include "protocol/link/control.h"
#include "protocol/link/ring.h"
#include "protocol/support/log.h"
#include "protocol/support/system.h"
#include "server/worker/description.h"
#include "server/worker/selection.h"
#include "server/worker/sharing.h"

static bool create_instance(struct vkf_session *session, const Vkf__Hello *hello)
{
    uint32_t loader_version = VK_API_VERSION_1_0;
    vkEnumerateInstanceVersion(&loader_version);
    session->known.version = VKF_MIN(vkf_major_minor(hello->api_version), VKF_API_VERSION);
    session->known.version = VKF_MIN(session->known.version, vkf_major_minor(loader_version));
    if (session->known.version < VK_API_VERSION_1_1)
        return vkf_session_fail(session, "both the client and the server's loader need Vulkan 1.1 or later");

    for (size_t i = 0; i < hello->n_extensions; i++) {
        enum vkf_extension extension = vkf_extension_named(hello->extensions[i]);
        if (extension != VKF_EXTENSION_COUNT && !vkf_extensions[extension].client_only)
            session->known.extensions[extension] = true;
    }

    /* The newest version whatever the program asked for: the worker's own calls need it, and the client hides it. */
    const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                           .pApplicationName = *hello->application ? hello->application : NULL,
                                           .applicationVersion = hello->application_version,
                                           .pEngineName = *hello->engine ? hello->engine : NULL,
                                           .engineVersion = hello->engine_version,
                                           .apiVersion = session->known.version};
    const VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                       .pApplicationInfo = &application,
                                       .enabledExtensionCount = 1,
                                       .ppEnabledExtensionNames = &(const char *){VK_EXT_DEBUG_UTILS_EXTENSION_NAME}};
    VkInstance instance;
    VkResult result = vkCreateInstance(&info, NULL, &instance);
    if (result != VK_SUCCESS)
        return vkf_session_fail(session, VKF_NO_DRIVER, vkf_result_name(result));
    session->instance = instance;
    vkf_dispatch_load_instance(&session->vk, instance);
    return true;
}

static bool find_devices(struct vkf_session *session, const char *wanted)
{
    struct vkf_candidates chosen;
    char cause[VKF_SELECTION_CAUSE_SIZE];

    if (!vkf_candidates_find_served(&chosen, &session->vk, session->instance, session->settings->devices, cause))
        return vkf_session_fail(session, "%s%s", chosen.count ? "--device: " : "", cause);
    if (!vkf_candidates_select(&chosen, wanted, cause))
        return vkf_session_fail(session, "VKFERRY_DEVICE: %s", cause);

    for (uint32_t i = 0; i < chosen.count; i++) {
        struct vkf_worker_physical_device *device = &session->physical_devices[session->physical_device_count++];
        const char *error;
        struct vkf_entry *entry =
            vkf_table_add(&session->table, session->physical_device_count, VK_OBJECT_TYPE_PHYSICAL_DEVICE, &error);
        if (!entry)
            return vkf_session_fail(session, "%s", error);
        device->handle = chosen.items[i].handle;
        entry->handle = (uintptr_t)device->handle;
        entry->vk = &session->vk;
        entry->state = device;
    }
    return true;
}

static void send_welcome(struct vkf_session *session, const Vkf__Hello *hello, uint32_t version)
{
    struct vkf_arena arena = {0};
    Vkf__Device *devices[VKF_MAX_PHYSICAL_DEVICES];
    Vkf__Welcome welcome = VKF__WELCOME__INIT;

    welcome.version = version;
    welcome.release = VKF_VERSION;
    welcome.devices = devices;
    welcome.takes_differences = true;
    welcome.memory_file_size = session->shared_size;
    for (uint32_t i = 0; i < session->physical_device_count; i++) {
        devices[welcome.n_devices++] = vkf_describe_device(session, &session->physical_devices[i], &arena);
        if (!devices[i])
            vkf_session_fail(session, "the server is out of memory");
    }

    Vkf__Control control = VKF__CONTROL__INIT;
    control.body_case = VKF__CONTROL__BODY_WELCOME;
    control.welcome = &welcome;
    struct vkf_ring *ring = session->failed ? NULL : vkf_ring_accept(&session->channel, hello->ring);
    welcome.uses_ring = ring != NULL;
    if (!session->failed)
        vkf_control_send(&session->channel, &control);
    if (ring)
        vkf_ring_install(&session->channel, ring);
    vkf_arena_finish(&arena);
}

static void answer(struct vkf_session *session, const Vkf__Hello *hello)
{
    uint32_t version = VKF_MIN(hello->newest_version, (uint32_t)VKF_NEWEST_VERSION);

    if (version < hello->oldest_version || version < VKF_OLDEST_VERSION) {
        vkf_session_fail(session,
                         "version mismatch: the client (release %.32s) speaks protocol %u to %u, and the server "
                         "(release %s) %d to %d. Upgrade the older one.",
                         hello->release, hello->oldest_version, hello->newest_version, VKF_VERSION, VKF_OLDEST_VERSION,
                         VKF_NEWEST_VERSION);
        return;
    }
    vkf_info("serving %.100s (\"%.100s\") with protocol %u", hello->program, hello->application, version);
    snprintf(session->tally->program, VKF_TALLY_NAME_SIZE, "%s", hello->program);
    snprintf(session->tally->application, VKF_TALLY_NAME_SIZE, "%s", hello->application);
    vkf_tally_count(session->tally, VKF_ROUND_TRIPS);
    vkf_sharing_take_file(session, hello->memory_file);
    if (create_instance(session, hello) && find_devices(session, hello->devices))
        send_welcome(session, hello, version);
}

static void apply_limits(struct vkf_session *session)
{
    const struct vkf_limits *limits = &session->settings->limits;

    session->channel.receiver.limit = limits->message ? (size_t)limits->message : VKF_MAX_MESSAGE;
    session->table.limit = limits->objects;
    if (limits->chain)
        vkf_limit_chains((uint32_t)limits->chain);
}

void vkf_greet(struct vkf_session *session)
{
    struct vkf_message message;

    session->channel.receiver.limit = VKF_MAX_FRAME;
    if (!vkf_channel_receive(&session->channel, &message,
                             vkf_deadline(VKF_SECONDS(session->settings->handshake_seconds))))
        return;
    apply_limits(session);

    Vkf__Control *control = vkf_control_unpack(&message);
    if (control && control->body_case == VKF__CONTROL__BODY_HELLO)
        answer(session, control->hello);
    else
        vkf_session_fail(session, "the client's first message is no hello");
    if (control)
        vkf__control__free_unpacked(control, NULL);
}
