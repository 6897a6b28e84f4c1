/* VK_EXT_headless_surface: frames travel and are decoded as for any window, and are shown nowhere. */
#include <stdlib.h>

#include "client_icd/wsi/surface.h"
#include "generated/entry_points.h"
#include "protocol/support/system.h"

static bool is_usable(const struct vkf_surface *surface VKF_UNUSED)
{
    return true;
}

static bool measure(const struct vkf_surface *surface VKF_UNUSED, struct vkf_window_shape *shape)
{
    *shape = (struct vkf_window_shape){{VKF_ANY_SIZE, VKF_ANY_SIZE}, .has_alpha = true};
    return true;
}

static VkResult open_window(const struct vkf_surface *surface VKF_UNUSED, VkExtent2D extent, bool blends VKF_UNUSED,
                            struct vkf_window **out)
{
    struct vkf_window *window = *out = malloc(sizeof *window);
    if (!window)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    window->picture = vkf_picture_of(extent);
    window->picture.pixels = vkf_pages_create(vkf_picture_size(&window->picture));
    return window->picture.pixels ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static bool show(struct vkf_window *window VKF_UNUSED, bool paced VKF_UNUSED)
{
    return true;
}

static void close_window(struct vkf_window *window)
{
    vkf_pages_destroy(window->picture.pixels, vkf_picture_size(&window->picture));
    free(window);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateHeadlessSurface(VkInstance instance VKF_UNUSED,
                                                         const VkHeadlessSurfaceCreateInfoEXT *pInfo VKF_UNUSED,
                                                         const VkAllocationCallbacks *pAllocator VKF_UNUSED,
                                                         VkSurfaceKHR *pSurface)
{
    static const struct vkf_window_system system = {is_usable, measure, open_window, show, close_window};

    return vkf_surface_create((struct vkf_surface){.system = &system}, pSurface);
}
