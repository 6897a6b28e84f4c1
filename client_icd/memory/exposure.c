#include "client_icd/memory/exposure.h"

#include "client_icd/core/device.h"
#include "client_icd/link/link.h"

void vkf_exposures_init(struct vkf_exposures *exposures)
{
    for (size_t route = 0; route < VKF_ROUTE_COUNT; route++)
        vkf_list_init(&exposures->routes[route].list);
}

void vkf_exposures_finish(struct vkf_exposures *exposures)
{
    for (size_t route = 0; route < VKF_ROUTE_COUNT; route++)
        vkf_reach_finish(&exposures->routes[route].merged);
}

void vkf_expose(struct vkf_device *device, struct vkf_exposure *exposure, VkfSpan span, enum vkf_route route)
{
    if (!span.memory)
        return;

    pthread_mutex_lock(&device->base.link->memory_lock);
    if (!exposure->span.memory) {
        *exposure = (struct vkf_exposure){.span = span, .route = route};
        vkf_list_append(&device->exposures.routes[route].list, &exposure->node);
        device->exposures.routes[route].stale = true;
    }
    pthread_mutex_unlock(&device->base.link->memory_lock);
}

void vkf_unexpose(struct vkf_device *device, struct vkf_exposure *exposure)
{
    if (!exposure->span.memory)
        return;

    pthread_mutex_lock(&device->base.link->memory_lock);
    vkf_list_remove(&exposure->node);
    device->exposures.routes[exposure->route].stale = true;
    pthread_mutex_unlock(&device->base.link->memory_lock);
}

void vkf_exposures_note_shader(struct vkf_exposures *exposures, const VkShaderModuleCreateInfo *shader)
{
    /* A SPIR-V module has a header of five words, and then lists its capabilities. */
    enum { MAGIC = 0x07230203, HEADER_WORDS = 5, OP_CAPABILITY = 2 << 16 | 17 };
    enum { RAY_QUERY = 4472, PHYSICAL_STORAGE_BUFFER = 5347 };
    const uint32_t *words = shader->pCode;
    size_t count = shader->codeSize / sizeof *words;

    if (count && words[0] != MAGIC)
        exposures->shaders_use_addresses = true;
    for (size_t at = HEADER_WORDS; at + 1 < count && words[at] == OP_CAPABILITY; at += 2) {
        if (words[at + 1] == PHYSICAL_STORAGE_BUFFER || words[at + 1] == RAY_QUERY)
            exposures->shaders_use_addresses = true;
    }
}

static void include_route(struct vkf_exposures *exposures, enum vkf_route route, struct vkf_reach *reach)
{
    struct vkf_reach *merged = &exposures->routes[route].merged;

    if (exposures->routes[route].stale) {
        vkf_reach_clear(merged);
        vkf_list_for_each (node, &exposures->routes[route].list)
            vkf_reach_add(merged, VKF_CONTAINER_OF(node, struct vkf_exposure, node)->span, true);
        vkf_reach_merge(merged);
        exposures->routes[route].stale = merged->failed;
    }
    vkf_reach_include(reach, merged);
}

void vkf_exposures_reach(struct vkf_device *device, bool follows_addresses, struct vkf_reach *reach)
{
    pthread_mutex_lock(&device->base.link->memory_lock);
    include_route(&device->exposures, VKF_ROUTE_ANY_WORK, reach);
    if (follows_addresses)
        include_route(&device->exposures, VKF_ROUTE_ADDRESS, reach);
    pthread_mutex_unlock(&device->base.link->memory_lock);
}
