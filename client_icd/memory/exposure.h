/* Mappable memory that work can reach without naming it: by a device address, a descriptor in a buffer, a sparse
 * binding or a disjoint plane. Part of a device. Any thread may call; the functions take the link's memory lock. */
#pragma once

#include "client_icd/memory/reach.h"
#include "protocol/support/list.h"

struct vkf_device;

enum vkf_route { VKF_ROUTE_ANY_WORK, VKF_ROUTE_ADDRESS, VKF_ROUTE_COUNT };

/* Part of the object that it lasts as long as. A zeroed one exposes nothing. */
struct vkf_exposure {
    struct vkf_list node;
    VkfSpan span;
    enum vkf_route route;
};

struct vkf_exposures {
    struct {
        struct vkf_list list;
        struct vkf_reach merged;
        bool stale;
    } routes[VKF_ROUTE_COUNT];
    /* Programs such as Zink give every buffer an address, and then no shader uses one. */
    _Atomic bool shaders_use_addresses;
};

void vkf_exposures_init(struct vkf_exposures *exposures);
void vkf_exposures_finish(struct vkf_exposures *exposures);

/* Does nothing if the span has no memory, or if `exposure` is in use already. */
void vkf_expose(struct vkf_device *device, struct vkf_exposure *exposure, VkfSpan span, enum vkf_route route);
void vkf_unexpose(struct vkf_device *device, struct vkf_exposure *exposure);

/* Looks at a shader's capabilities. */
void vkf_exposures_note_shader(struct vkf_exposures *exposures, const VkShaderModuleCreateInfo *shader);

void vkf_exposures_reach(struct vkf_device *device, bool follows_addresses, struct vkf_reach *reach);
