#include "client_icd/memory/footprint.h"

#include "client_icd/objects/descriptor_set.h"
#include "client_icd/objects/render_pass.h"
#include "client_icd/objects/resource.h"
#include "client_icd/sync/event.h"
#include "protocol/codec/offer.h"

static void remember(struct vkf_footprint *footprint, struct vkf_array *ids, uint64_t id)
{
    /* The watch lets repeats through, and they must not pile up in a long recording. */
    if (ids->count == ids->capacity && ids->count >= 1024) {
        vkf_array_sort_unique(ids);
        footprint->failed |= !vkf_array_reserve(ids, ids->count, sizeof id);
    }
    footprint->failed |= !vkf_array_push(ids, &id);
}

static void hold(struct vkf_footprint *footprint, uint64_t id)
{
    struct vkf_object *object = vkf_object_hold(id);

    if (!object) {
        remember(footprint, &footprint->objects, id); /* the worker would not find it either */
    } else if (!vkf_array_push(&footprint->held, &object)) {
        footprint->failed = true;
        vkf_object_let_go(object);
    }
}

static void note(struct vkf_watch *watch, uint64_t id, enum vkf_use use)
{
    struct vkf_footprint *footprint = VKF_CONTAINER_OF(watch, struct vkf_footprint, watch);

    if (use == VKF_USE_HOLD) {
        hold(footprint, id);
        return;
    }
    remember(footprint, &footprint->objects, id);

    const struct vkf_object *object = vkf_object_find(id, VK_OBJECT_TYPE_UNKNOWN);
    switch (object ? object->type : VK_OBJECT_TYPE_UNKNOWN) {
    case VK_OBJECT_TYPE_BUFFER:
    case VK_OBJECT_TYPE_BUFFER_VIEW:
    case VK_OBJECT_TYPE_IMAGE:
    case VK_OBJECT_TYPE_IMAGE_VIEW:
        if (use != VKF_USE_NAME)
            vkf_reach_add(&footprint->reach, ((const struct vkf_resource *)object)->span, use == VKF_USE_WRITE);
        break;
    case VK_OBJECT_TYPE_FRAMEBUFFER: {
        const struct vkf_framebuffer *framebuffer = (const struct vkf_framebuffer *)object;
        for (uint32_t i = 0; i < framebuffer->view_count; i++)
            vkf_watch_note(watch, (uint64_t)framebuffer->views[i], VKF_USE_WRITE);
        break;
    }
    case VK_OBJECT_TYPE_DESCRIPTOR_SET:
        remember(footprint, &footprint->sets, id);
        break;
    case VK_OBJECT_TYPE_EVENT:
        if (!((const struct vkf_event *)object)->device_only)
            remember(footprint, &footprint->events, id);
        break;
#ifdef VK_EXT_shader_object
    case VK_OBJECT_TYPE_SHADER_EXT:
#endif
    case VK_OBJECT_TYPE_PIPELINE:
        footprint->runs_shaders = true;
        break;
    default:
        break;
    }
}

void vkf_footprint_init(struct vkf_footprint *footprint)
{
    *footprint = (struct vkf_footprint){.watch.note = note};
}

void vkf_footprint_clear(struct vkf_footprint *footprint)
{
    vkf_footprint_let_go(footprint);
    vkf_reach_clear(&footprint->reach);
    memset(footprint->watch.recent, 0, sizeof footprint->watch.recent);
    footprint->objects.count = footprint->sets.count = footprint->events.count = footprint->queries.count = 0;
    footprint->runs_shaders = footprint->follows_addresses = footprint->mirrors_queries = footprint->failed = false;
}

void vkf_footprint_finish(struct vkf_footprint *footprint)
{
    vkf_footprint_clear(footprint);
    vkf_reach_finish(&footprint->reach);
    vkf_array_finish(&footprint->objects);
    vkf_array_finish(&footprint->held);
    vkf_array_finish(&footprint->sets);
    vkf_array_finish(&footprint->events);
    vkf_array_finish(&footprint->queries);
}

void vkf_footprint_add_buffer(struct vkf_footprint *footprint, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              bool writes)
{
    VkfSpan span = vkf_resource_span((uint64_t)buffer, VK_OBJECT_TYPE_BUFFER);

    vkf_reach_add(&footprint->reach, vkf_span_part(span, offset, size), writes);
}

static uint64_t blocks(uint32_t texels, uint32_t block)
{
    return ((uint64_t)texels + block - 1) / block;
}

/* No aspect or plane of a format has larger texels than the format as a whole, so this never falls short. */
static VkDeviceSize copied_size(const struct vkf_image *image, const VkBufferImageCopy *region)
{
    struct vkf_texel_block block = vkf_texel_block(image ? image->format : VK_FORMAT_UNDEFINED);
    uint32_t layers = region->imageSubresource.layerCount;

    if (!block.size || layers == VK_REMAINING_ARRAY_LAYERS)
        return VK_WHOLE_SIZE;
    return blocks(VKF_MAX(region->bufferRowLength, region->imageExtent.width), block.width) *
           blocks(VKF_MAX(region->bufferImageHeight, region->imageExtent.height), block.height) *
           region->imageExtent.depth * layers * block.size;
}

void vkf_footprint_add_texels(struct vkf_footprint *footprint, VkBuffer buffer, VkImage image,
                              const VkBufferImageCopy *region, bool writes)
{
    vkf_footprint_add_buffer(footprint, buffer, region->bufferOffset, copied_size(vkf_image_from(image), region),
                             writes);
}

void vkf_footprint_add_descriptors(struct vkf_footprint *footprint, uint32_t count, const VkWriteDescriptorSet *writes)
{
    for (const VkWriteDescriptorSet *write = writes; write < writes + count; write++) {
        if (vkf_descriptor_class(write->descriptorType) == VKF_DESCRIPTOR_CHAINED)
            continue;
        for (uint32_t i = 0; i < write->descriptorCount; i++) {
            struct vkf_descriptor descriptor = vkf_descriptor_written(write, i);
            vkf_reach_add(&footprint->reach, descriptor.span, descriptor.writes);
        }
    }
}

void vkf_footprint_add_queries(struct vkf_footprint *footprint, VkQueryPool pool, uint32_t first, uint32_t count,
                               bool reset)
{
    struct vkf_query_change change = {(uint64_t)pool, first, count, reset};

    footprint->failed |= !vkf_array_push(&footprint->queries, &change);
}

static void append(struct vkf_footprint *footprint, struct vkf_array *to, const struct vkf_array *from, size_t size)
{
    footprint->failed |= !vkf_array_append(to, from->items, from->count, size);
}

void vkf_footprint_include(struct vkf_footprint *footprint, const struct vkf_footprint *secondary)
{
    vkf_reach_include(&footprint->reach, &secondary->reach);
    append(footprint, &footprint->objects, &secondary->objects, sizeof(uint64_t));
    append(footprint, &footprint->sets, &secondary->sets, sizeof(uint64_t));
    append(footprint, &footprint->events, &secondary->events, sizeof(uint64_t));
    append(footprint, &footprint->queries, &secondary->queries, sizeof(struct vkf_query_change));
    footprint->runs_shaders |= secondary->runs_shaders;
    footprint->follows_addresses |= secondary->follows_addresses;
}

bool vkf_footprint_seal(struct vkf_footprint *footprint)
{
    vkf_reach_merge(&footprint->reach);
    vkf_array_sort_unique(&footprint->objects);
    vkf_array_sort_unique(&footprint->sets);
    vkf_array_sort_unique(&footprint->events);
    return !footprint->failed && !footprint->reach.failed;
}

void vkf_footprint_let_go(struct vkf_footprint *footprint)
{
    vkf_array_for_each (struct vkf_object *, object, &footprint->held)
        vkf_object_let_go(*object);
    footprint->held.count = 0;
}

uint64_t vkf_footprint_destroyed_object(const struct vkf_footprint *footprint)
{
    vkf_array_for_each (const uint64_t, id, &footprint->objects) {
        if (!vkf_object_is_live(*id, VK_OBJECT_TYPE_UNKNOWN))
            return *id;
    }
    return 0;
}
