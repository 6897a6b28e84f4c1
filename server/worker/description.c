#include "server/worker/description.h"

#include "generated/structs.h"
#include "server/worker/quota.h"
#include "server/worker/sharing.h"

struct describer {
    struct vkf_session *session;
    struct vkf_worker_physical_device *device;
    Vkf__Device *out;
    struct vkf_arena *arena;
    struct vkf_writer writer;
    bool failed;
};

static void *take(struct describer *d, size_t count, size_t size)
{
    void *room = vkf_arena_take(d->arena, (uint64_t)count * size);

    d->failed |= !room;
    return room;
}

/* Moves what was written into the arena. */
static ProtobufCBinaryData written(struct describer *d)
{
    ProtobufCBinaryData data = {d->writer.size, take(d, d->writer.size, 1)};

    d->failed |= d->writer.failed;
    if (data.data && data.len)
        memcpy(data.data, d->writer.bytes, data.len);
    vkf_writer_clear(&d->writer);
    return data;
}

/* Only structures of what is offered, so the features and properties of all else stay hidden. */
static void *chain_of(struct describer *d, const struct vkf_chain_member *members)
{
    VkBaseOutStructure *chain = NULL;

    for (const struct vkf_chain_member *member = members; member->type; member++) {
        if (!vkf_offer_includes(&d->device->offer, &member->origin))
            continue;
        VkBaseOutStructure *item = take(d, 1, vkf_chained_type(member->type)->size);
        if (item) {
            *item = (VkBaseOutStructure){member->type, chain};
            chain = item;
        }
    }
    return chain;
}

static void describe_extensions(struct describer *d)
{
    const struct vkf_dispatch *vk = &d->session->vk;
    uint32_t count = 0;

    vk->EnumerateDeviceExtensionProperties(d->device->handle, NULL, &count, NULL);
    VkExtensionProperties *real = take(d, count, sizeof *real);
    Vkf__Extension *offered = take(d, count, sizeof *offered);
    d->out->extensions = take(d, count, sizeof *d->out->extensions);
    if (d->failed || vk->EnumerateDeviceExtensionProperties(d->device->handle, NULL, &count, real) < 0)
        return;

    for (uint32_t i = 0; i < count; i++) {
        d->device->has_budget |= strcmp(real[i].extensionName, VK_EXT_MEMORY_BUDGET_EXTENSION_NAME) == 0;
        d->device->has_host_import |= strcmp(real[i].extensionName, VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME) == 0;
        enum vkf_extension extension = vkf_extension_named(real[i].extensionName);
        if (extension == VKF_EXTENSION_COUNT || !d->session->known.extensions[extension])
            continue;
        d->device->offer.extensions[extension] = true;
        vkf__extension__init(&offered[i]);
        offered[i].name = real[i].extensionName;
        /* A later revision may have calls that this build lacks. */
        offered[i].revision = VKF_MIN(real[i].specVersion, vkf_extensions[extension].revision);
        d->out->extensions[d->out->n_extensions++] = &offered[i];
    }
}

static void describe_properties(struct describer *d)
{
    const struct vkf_dispatch *vk = &d->session->vk;

    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              .pNext = chain_of(d, vkf_property_structs)};
    vk->GetPhysicalDeviceProperties2(d->device->handle, &properties);
    if (vkf_major_minor(properties.properties.apiVersion) > d->device->offer.version)
        properties.properties.apiVersion =
            d->device->offer.version | VK_API_VERSION_PATCH(properties.properties.apiVersion);
    d->device->atom_size = VKF_MAX(properties.properties.limits.nonCoherentAtomSize, 1);
    vkf_put_VkPhysicalDeviceProperties2(&d->writer, &properties);
    d->out->properties = written(d);

    VkPhysicalDeviceFeatures2 features = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                          .pNext = chain_of(d, vkf_feature_structs)};
    vk->GetPhysicalDeviceFeatures2(d->device->handle, &features);
    vkf_put_VkPhysicalDeviceFeatures2(&d->writer, &features);
    d->out->features = written(d);

    vk->GetPhysicalDeviceMemoryProperties(d->device->handle, &d->device->memory);
    vkf_quota_cut_heaps(d->session, d->device);
    vkf_put_VkPhysicalDeviceMemoryProperties(&d->writer, &d->device->memory);
    d->out->memory = written(d);
}

static void describe_copy_layouts(struct describer *d)
{
    enum { ROOM = 256 };
    VkImageLayout *sources = take(d, ROOM, sizeof *sources);
    VkImageLayout *destinations = take(d, ROOM, sizeof *destinations);
    if (d->failed ||
        !(d->device->offer.extensions[VKF_EXT_host_image_copy] || d->device->offer.version > VK_API_VERSION_1_3))
        return;

    VkPhysicalDeviceHostImageCopyPropertiesEXT lists = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES_EXT,
        .copySrcLayoutCount = ROOM,
        .pCopySrcLayouts = sources,
        .copyDstLayoutCount = ROOM,
        .pCopyDstLayouts = destinations};
    d->session->vk.GetPhysicalDeviceProperties2(
        d->device->handle,
        &(VkPhysicalDeviceProperties2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &lists});

    /* A driver without the feature may leave the structure as it is. */
    d->out->copy_source_layouts = (uint32_t *)sources;
    d->out->n_copy_source_layouts = lists.copySrcLayoutCount < ROOM ? lists.copySrcLayoutCount : 0;
    d->out->copy_destination_layouts = (uint32_t *)destinations;
    d->out->n_copy_destination_layouts = lists.copyDstLayoutCount < ROOM ? lists.copyDstLayoutCount : 0;
}

static void describe_clock(struct describer *d)
{
    const struct vkf_dispatch *vk = &d->session->vk;
    bool offered = d->device->offer.extensions[VKF_EXT_calibrated_timestamps];
#ifdef VK_KHR_calibrated_timestamps
    offered |= d->device->offer.extensions[VKF_KHR_calibrated_timestamps];
#endif
    VkTimeDomainEXT domains[16];
    uint32_t count = VKF_COUNT(domains);

    if (!offered || vk->GetPhysicalDeviceCalibrateableTimeDomains(d->device->handle, &count, domains) < 0)
        return;
    for (uint32_t i = 0; i < count; i++)
        d->out->has_device_clock |= domains[i] == VK_TIME_DOMAIN_DEVICE_EXT;
}

static void describe_queue_families(struct describer *d)
{
    const struct vkf_dispatch *vk = &d->session->vk;
    uint32_t count = 0;

    vk->GetPhysicalDeviceQueueFamilyProperties2(d->device->handle, &count, NULL);
    VkQueueFamilyProperties2 *families = take(d, count, sizeof *families);
    d->out->queue_families = take(d, count, sizeof *d->out->queue_families);
    if (d->failed)
        return;

    for (uint32_t i = 0; i < count; i++) {
        families[i].sType = VK_STRUCTURE_TYPE_QUEUE_FAMILY_PROPERTIES_2;
        families[i].pNext = chain_of(d, vkf_queue_family_structs);
    }
    vk->GetPhysicalDeviceQueueFamilyProperties2(d->device->handle, &count, families);
    for (uint32_t i = 0; i < count; i++) {
        vkf_put_VkQueueFamilyProperties2(&d->writer, &families[i]);
        d->out->queue_families[d->out->n_queue_families++] = written(d);
    }
}

static void describe_formats(struct describer *d)
{
    const struct vkf_offer *offer = &d->device->offer;
    bool has_wide_flags = offer->version >= VK_API_VERSION_1_3 || offer->extensions[VKF_KHR_format_feature_flags2];

    for (const struct vkf_format_origin *row = vkf_formats; row->format; row++) {
        if (!vkf_offer_includes(offer, &row->origin))
            continue;
        VkFormatProperties3 wide = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
        VkFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2,
                                          .pNext = has_wide_flags ? &wide : NULL};
        d->session->vk.GetPhysicalDeviceFormatProperties2(d->device->handle, row->format, &properties);

        const VkFormatProperties *flags = &properties.formatProperties;
        if (flags->linearTilingFeatures | flags->optimalTilingFeatures | flags->bufferFeatures |
            wide.linearTilingFeatures | wide.optimalTilingFeatures | wide.bufferFeatures) {
            vkf_put_u32(&d->writer, row->format);
            vkf_put_VkFormatProperties2(&d->writer, &properties);
        }
    }
    d->out->formats = written(d);
}

Vkf__Device *vkf_describe_device(struct vkf_session *session, struct vkf_worker_physical_device *device,
                                 struct vkf_arena *arena)
{
    struct describer d = {.session = session, .device = device, .arena = arena};
    d.out = take(&d, 1, sizeof *d.out);
    if (!d.out)
        return NULL;

    VkPhysicalDeviceProperties properties;
    session->vk.GetPhysicalDeviceProperties(device->handle, &properties);
    device->offer.version = VKF_MIN(vkf_major_minor(properties.apiVersion), session->known.version);

    vkf__device__init(d.out);
    describe_extensions(&d);
    describe_properties(&d);
    describe_copy_layouts(&d);
    describe_clock(&d);
    describe_queue_families(&d);
    describe_formats(&d);
    vkf_sharing_survey(session, device);
    d.out->shareable_types = device->shareable_types;
    vkf_writer_finish(&d.writer);
    return d.failed ? NULL : d.out;
}
