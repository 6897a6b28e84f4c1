#include "client_icd/core/physical_device.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "client_icd/core/hiding.h"
#include "client_icd/core/instance.h"
#include "generated/structs.h"

static void point_at(struct vkf_reader *r, ProtobufCBinaryData bytes)
{
    if (!r->error) {
        struct vkf_arena *arena = r->arena;
        *r = vkf_reader_over(bytes.data, bytes.len);
        r->arena = arena;
    }
}

static void add_extension(struct vkf_physical_device *device, enum vkf_extension extension, uint32_t revision)
{
    if (extension == VKF_EXTENSION_COUNT || vkf_extensions[extension].instance || device->offer.extensions[extension])
        return;

    VkExtensionProperties *properties = &device->extensions[device->extension_count++];
    snprintf(properties->extensionName, sizeof properties->extensionName, "%s", vkf_extensions[extension].name);
    properties->specVersion = VKF_MIN(revision, vkf_extensions[extension].revision);
    device->offer.extensions[extension] = true;
}

static void read_extensions(struct vkf_physical_device *device, struct vkf_reader *r, const Vkf__Device *described)
{
    device->extensions = vkf_get_room(r, VKF_EXTENSION_COUNT, sizeof *device->extensions);
    if (!device->extensions)
        return;
    for (size_t i = 0; i < described->n_extensions; i++)
        add_extension(device, vkf_extension_named(described->extensions[i]->name), described->extensions[i]->revision);
    for (enum vkf_extension extension = 0; extension < VKF_EXTENSION_COUNT; extension++) {
        bool lacks_basis =
            extension == VKF_KHR_swapchain_mutable_format && !device->offer.extensions[VKF_KHR_image_format_list];
        if (vkf_extensions[extension].client_only && !lacks_basis)
            add_extension(device, extension, UINT32_MAX);
    }
}

static void read_families(struct vkf_physical_device *device, struct vkf_reader *r, const Vkf__Device *described)
{
    const VkQueueFlags offered = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT |
                                 VK_QUEUE_SPARSE_BINDING_BIT | VK_QUEUE_PROTECTED_BIT;

    device->families = vkf_get_room(r, described->n_queue_families, sizeof *device->families);
    for (size_t i = 0; !r->error && i < described->n_queue_families; i++) {
        VkQueueFamilyProperties2 *family = &device->families[device->family_count++];
        point_at(r, described->queue_families[i]);
        vkf_get_VkQueueFamilyProperties2(r, family);
        family->queueFamilyProperties.queueFlags &= offered;
    }
}

static int compare_formats(const void *left, const void *right)
{
    uint32_t a = ((const struct vkf_format *)left)->format;
    uint32_t b = ((const struct vkf_format *)right)->format;
    return (a > b) - (a < b);
}

static void read_formats(struct vkf_physical_device *device, struct vkf_reader *r, const Vkf__Device *described)
{
    size_t most = described->formats.len / sizeof(VkFormatProperties) + 1;

    point_at(r, described->formats);
    device->formats = vkf_get_room(r, most, sizeof *device->formats);
    while (!r->error && vkf_reader_left(r)) {
        struct vkf_format *format = &device->formats[device->format_count++];
        format->format = (VkFormat)vkf_get_u32(r);
        vkf_get_VkFormatProperties2(r, &format->properties);
    }
    if (!r->error)
        qsort(device->formats, device->format_count, sizeof *device->formats, compare_formats);
}

static struct vkf_layout_list read_layouts(struct vkf_reader *r, const uint32_t *values, size_t count)
{
    struct vkf_layout_list list = {.layouts = vkf_get_room(r, count, sizeof *list.layouts)};

    for (; list.layouts && list.count < count; list.count++)
        list.layouts[list.count] = (VkImageLayout)values[list.count];
    return list;
}

static void adapt_properties(struct vkf_physical_device *device)
{
    VkPhysicalDeviceProperties *properties = &device->properties.properties;

    memcpy(device->real_name, properties->deviceName, sizeof device->real_name);
    snprintf(properties->deviceName, sizeof properties->deviceName, "vkferry (%.*s)",
             (int)(sizeof device->real_name - sizeof "vkferry ()"), device->real_name);
    if (vkf_major_minor(properties->apiVersion) > VKF_API_VERSION)
        properties->apiVersion = VKF_API_VERSION | VK_HEADER_VERSION;
    device->offer.version = vkf_major_minor(properties->apiVersion);
    /* A mirror is aligned to this machine's pages. */
    properties->limits.minMemoryMapAlignment = VKF_MIN(properties->limits.minMemoryMapAlignment, (size_t)getpagesize());
}

static const char *read_device(struct vkf_physical_device *device, const Vkf__Device *described)
{
    struct vkf_reader r = {.arena = &device->arena};
    VkPhysicalDeviceMemoryProperties memory;

    point_at(&r, described->properties);
    vkf_get_VkPhysicalDeviceProperties2(&r, &device->properties);
    point_at(&r, described->features);
    vkf_get_VkPhysicalDeviceFeatures2(&r, &device->features);
    point_at(&r, described->memory);
    vkf_get_VkPhysicalDeviceMemoryProperties(&r, &memory);
    read_extensions(device, &r, described);
    read_families(device, &r, described);
    read_formats(device, &r, described);
    device->has_device_clock = described->has_device_clock;
    device->copy_source_layouts = read_layouts(&r, described->copy_source_layouts, described->n_copy_source_layouts);
    device->copy_destination_layouts =
        read_layouts(&r, described->copy_destination_layouts, described->n_copy_destination_layouts);
    if (r.error)
        return r.error;
    if (!vkf_memory_types_init(&device->memory, &memory, described->shareable_types))
        return "its memory types make no sense";
    adapt_properties(device);
    vkf_hide_what_is_not_offered(device);
    return NULL;
}

const char *vkf_physical_devices_create(struct vkf_instance *instance, const Vkf__Welcome *welcome)
{
    if (welcome->n_devices == 0 || welcome->n_devices > VKF_MAX_PHYSICAL_DEVICES)
        return "it lists no device, or too many";
    instance->devices = calloc(welcome->n_devices, sizeof *instance->devices);
    if (!instance->devices)
        return "there is no memory for it";

    const char *error = NULL;
    for (uint32_t i = 0; !error && i < welcome->n_devices; i++) {
        struct vkf_physical_device *device = &instance->devices[instance->device_count++];
        vkf_object_init(&device->base, VK_OBJECT_TYPE_PHYSICAL_DEVICE, instance->base.link, i + 1);
        device->instance = instance;
        error = read_device(device, welcome->devices[i]);
    }
    return error;
}

void vkf_physical_devices_destroy(struct vkf_instance *instance)
{
    for (uint32_t i = 0; i < instance->device_count; i++)
        vkf_arena_finish(&instance->devices[i].arena);
    free(instance->devices);
    instance->devices = NULL;
    instance->device_count = 0;
}

const VkFormatProperties2 *vkf_physical_device_format(const struct vkf_physical_device *device, VkFormat format)
{
    const struct vkf_format *found = bsearch(&(struct vkf_format){.format = format}, device->formats,
                                             device->format_count, sizeof *found, compare_formats);
    return found ? &found->properties : NULL;
}
