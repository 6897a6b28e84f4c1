/* Descriptors that the program keeps in buffers. Nothing tells which of them some work uses, so all that was ever given
 * a descriptor counts as reachable by address. Buffers are so already. */
#include <stdlib.h>

#include "client_icd/link/link.h"
#include "client_icd/objects/descriptor_layout.h"
#include "client_icd/objects/resource.h"
#include "generated/entry_points.h"
#include "generated/remote.h"
#include "protocol/link/messages.h"

enum { MAX_PREDICTED_DESCRIPTOR = 512 };

/* An answer that several questions share is cached under what they have in common. No request has these bytes, since
 * none has the length 0. */
struct likeness {
    uint64_t opcode, device, traits[4];
};

static bool recall(VkDevice device, const struct likeness *key, void *answer, size_t size)
{
    struct vkf_link *link = vkf_link_of(device);
    struct vkf_writer w;

    vkf_writer_init(&w, answer, size);
    pthread_mutex_lock(&link->state_lock);
    bool known = vkf_cache_find(&link->cache, key, sizeof *key, &w);
    pthread_mutex_unlock(&link->state_lock);
    vkf_writer_finish(&w);
    return known;
}

static void remember(VkDevice device, const struct likeness *key, const void *answer, size_t size)
{
    struct vkf_link *link = vkf_link_of(device);

    pthread_mutex_lock(&link->state_lock);
    if (!link->settings.no_caches)
        vkf_cache_store(&link->cache, key, sizeof *key, answer, size);
    pthread_mutex_unlock(&link->state_lock);
}

/* The descriptor of one range of a buffer, from which those of other ranges of that size follow. */
struct model {
    uint32_t position; /* of the address */
    uint8_t bytes[MAX_PREDICTED_DESCRIPTOR];
};

static bool holds_address(const struct model *model, size_t size, const VkDeviceAddress *address)
{
    return model->position <= size - VKF_ADDRESS_BYTES &&
           memcmp(model->bytes + model->position, address, VKF_ADDRESS_BYTES) == 0;
}

/* Programs give each draw a new range of uniforms. Returns false if only the driver can tell the descriptor. */
static bool describe_range(VkDevice device, const VkDescriptorGetInfoEXT *info, size_t size, void *descriptor)
{
    const bool of_buffer =
        info->type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || info->type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    const VkDescriptorAddressInfoEXT *range = of_buffer ? info->data.pUniformBuffer : NULL;
    if (!range || !range->address || size < VKF_ADDRESS_BYTES || size > MAX_PREDICTED_DESCRIPTOR ||
        !vkf_device_from(device)->addresses_buffers || vkf_link_of(device)->settings.no_caches)
        return false;

    const struct likeness key = {VKF_OP_GetBufferDescriptor,
                                 vkf_id(&vkf_device_from(device)->base),
                                 {info->type, size, range->range, range->address >> 8 * VKF_ADDRESS_BYTES}};
    const size_t model_size = offsetof(struct model, bytes) + size;
    struct model model = {0};
    if (recall(device, &key, &model, model_size)) {
        if (model.position == UINT32_MAX)
            return false;
        memcpy(model.bytes + model.position, &range->address, VKF_ADDRESS_BYTES);
        vkf_send_CheckDescriptor(device, info, (uint32_t)size, model.bytes);
    } else if (vkf_call_GetBufferDescriptor(device, info, (uint32_t)size, model.bytes, &model.position) == VK_SUCCESS) {
        if (!holds_address(&model, size, &range->address))
            model.position = UINT32_MAX;
        remember(device, &key, &model, model_size);
    }
    memcpy(descriptor, model.bytes, size);
    return true;
}

static const VkDescriptorImageInfo *image_of(const VkDescriptorGetInfoEXT *info)
{
    switch (info->type) {
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        return info->data.pCombinedImageSampler;
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        return info->data.pInputAttachmentImage;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
        return info->data.pSampledImage;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
        return info->data.pStorageImage;
    default:
        return NULL;
    }
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDescriptor(VkDevice device, const VkDescriptorGetInfoEXT *pInfo, size_t dataSize,
                                             void *pDescriptor)
{
    const VkDescriptorImageInfo *image = image_of(pInfo);
    struct vkf_image_view *view = image ? vkf_image_view_from(image->imageView) : NULL;

    if (view)
        vkf_expose(vkf_device_from(device), &view->exposure, view->resource.span, VKF_ROUTE_ADDRESS);
    if (!describe_range(device, pInfo, dataSize, pDescriptor))
        vkf_ask_GetDescriptor(device, pInfo, dataSize, pDescriptor);
}

/* Programs ask for a layout's size and then for each offset. All of them are asked for at once, and hold for every
 * layout that is defined alike. Returns the offset of the binding `wanted`, which may be NULL. */
static VkDeviceSize measure(VkDevice device, VkDescriptorSetLayout handle, const uint32_t *wanted, VkDeviceSize *size)
{
    const struct vkf_descriptor_layout *layout = vkf_descriptor_layout_from(handle);

    *size = 0;
    if (!layout)
        return 0;

    const uint32_t most = layout->binding_count;
    VkDeviceSize *offsets = calloc(most + 1, sizeof *offsets + sizeof(uint32_t));
    if (!offsets) {
        vkf_link_lose(vkf_link_of(device), "there is no memory to measure a descriptor set layout with");
        return 0;
    }

    uint32_t *numbers = (uint32_t *)(offsets + most + 1);
    uint32_t count = 0;
    uint32_t found = most;
    uint32_t empty = 0;
    for (uint32_t i = 0; i < most; i++) {
        const bool is_wanted = wanted && layout->bindings[i].number == *wanted;
        if (is_wanted) {
            found = count;
            empty = layout->bindings[i].count ? 0 : i;
        }
        /* A driver need not have a place for an empty binding. */
        if (layout->bindings[i].count || is_wanted)
            numbers[count++] = layout->bindings[i].number;
    }

    /* The size follows the offsets. */
    const struct likeness key = {VKF_OP_MeasureSetLayout,
                                 vkf_id(&layout->base.device->base),
                                 {layout->digest[0], layout->digest[1], count, empty}};
    const size_t answer_size = (count + 1) * sizeof *offsets;
    if (!recall(device, &key, offsets, answer_size) &&
        vkf_call_MeasureSetLayout(device, handle, count, numbers, offsets, &offsets[count]) == VK_SUCCESS)
        remember(device, &key, offsets, answer_size);

    VkDeviceSize offset = found < count ? offsets[found] : 0;
    *size = offsets[count];
    free(offsets);
    return offset;
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDescriptorSetLayoutSize(VkDevice device, VkDescriptorSetLayout layout,
                                                          VkDeviceSize *pSize)
{
    measure(device, layout, NULL, pSize);
}

VKAPI_ATTR void VKAPI_CALL vkf_GetDescriptorSetLayoutBindingOffset(VkDevice device, VkDescriptorSetLayout layout,
                                                                   uint32_t binding, VkDeviceSize *pOffset)
{
    VkDeviceSize size;

    *pOffset = measure(device, layout, &binding, &size);
}
