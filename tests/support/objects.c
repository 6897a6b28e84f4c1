#include "tests/support/objects.h"

#include <stdlib.h>

#include "tests/support/check.h"

#define OBJECT_TYPES(X)                                                                                                \
    X(BUFFER, Buffer)                                                                                                  \
    X(BUFFER_VIEW, BufferView)                                                                                         \
    X(COMMAND_POOL, CommandPool)                                                                                       \
    X(DESCRIPTOR_POOL, DescriptorPool)                                                                                 \
    X(DESCRIPTOR_SET_LAYOUT, DescriptorSetLayout)                                                                      \
    X(DESCRIPTOR_UPDATE_TEMPLATE, DescriptorUpdateTemplate)                                                            \
    X(EVENT, Event)                                                                                                    \
    X(FENCE, Fence)                                                                                                    \
    X(FRAMEBUFFER, Framebuffer)                                                                                        \
    X(IMAGE, Image)                                                                                                    \
    X(IMAGE_VIEW, ImageView)                                                                                           \
    X(PIPELINE, Pipeline)                                                                                              \
    X(PIPELINE_CACHE, PipelineCache)                                                                                   \
    X(PIPELINE_LAYOUT, PipelineLayout)                                                                                 \
    X(PRIVATE_DATA_SLOT, PrivateDataSlot)                                                                              \
    X(QUERY_POOL, QueryPool)                                                                                           \
    X(RENDER_PASS, RenderPass)                                                                                         \
    X(SAMPLER, Sampler)                                                                                                \
    X(SAMPLER_YCBCR_CONVERSION, SamplerYcbcrConversion)                                                                \
    X(SEMAPHORE, Semaphore)                                                                                            \
    X(SHADER_MODULE, ShaderModule)

struct vkf_rig_object {
    struct vkf_rig_object *older;
    VkObjectType type;
    uint64_t handle;
};

void vkf_rig_own_object(struct vkf_rig_device *device, VkObjectType type, uint64_t handle)
{
    struct vkf_rig_object *object = vkf_rig_allocate(sizeof(*object));

    *object = (struct vkf_rig_object){.older = device->objects, .type = type, .handle = handle};
    device->objects = object;
}

static void destroy_first(const struct vkf_rig_device *device, struct vkf_rig_object **list)
{
    struct vkf_rig_object object = **list;

    free(*list);
    *list = object.older;
    switch (object.type) {
#define DESTROY(TYPE, Name)                                                                                            \
    case VK_OBJECT_TYPE_##TYPE:                                                                                        \
        vkDestroy##Name(device->handle, (Vk##Name)object.handle, device->allocator);                                   \
        break;
        OBJECT_TYPES(DESTROY)
#undef DESTROY
    case VK_OBJECT_TYPE_DEVICE_MEMORY:
        vkFreeMemory(device->handle, (VkDeviceMemory)object.handle, device->allocator);
        break;
    default:
        vkf_fail("the rig cannot destroy objects of type %d", object.type);
    }
}

void vkf_rig_destroy_object(struct vkf_rig_device *device, VkObjectType type, uint64_t handle)
{
    struct vkf_rig_object **list = &device->objects;

    while (*list && ((*list)->type != type || (*list)->handle != handle))
        list = &(*list)->older;
    if (!*list)
        vkf_fail("the device does not own this object of type %d", type);
    destroy_first(device, list);
}

void vkf_rig_destroy_all(struct vkf_rig_device *device)
{
    while (device->objects)
        destroy_first(device, &device->objects);
}
