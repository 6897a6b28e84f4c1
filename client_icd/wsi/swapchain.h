/* Swapchains. The program's threads acquire and present (present.c), the receiving thread collects what the worker
 * sends, and a thread of the swapchain's own decodes, shows and acknowledges it (screen.c). */
#pragma once

#include <pthread.h>

#include "client_icd/memory/shared.h"
#include "client_icd/wsi/images.h"
#include "client_icd/wsi/inbox.h"
#include "client_icd/wsi/surface.h"

struct vkf_swapchain {
    struct vkf_object base;
    struct vkf_surface surface;
    VkfStreamInfo stream;
    struct vkf_swapchain_images images;
    struct vkf_shared_range slots;  /* the frames, if the worker shares them */
    struct vkf_window *window;      /* for the swapchain's thread while that runs */
    struct vkf_tile_group *scratch; /* likewise */
    pthread_t thread;
    bool has_thread;

    /* Under the link's state lock. */
    VkResult status; /* VK_SUBOPTIMAL_KHR while the window has another size; VK_ERROR_SURFACE_LOST_KHR sticks */
    bool retired, stopping;
    VkfFrameLabel presented, finished;               /* the last of each; a frame is finished once shown or dropped */
    uint64_t present_times[VKF_MAX_QUEUED_PRESENTS]; /* by number */
    struct vkf_inbox inbox;
    pthread_cond_t has_news; /* for the swapchain's thread */
};

VKF_DEFINE_CAST(swapchain, VkSwapchainKHR, SWAPCHAIN_KHR)

static inline bool vkf_mode_drops_frames(VkPresentModeKHR mode)
{
    return mode == VK_PRESENT_MODE_MAILBOX_KHR || mode == VK_PRESENT_MODE_IMMEDIATE_KHR;
}

/* Waits for the frames that are under way to be shown, for a bounded time. */
void vkf_swapchain_drain(struct vkf_swapchain *swapchain);

/* The body of the swapchain's thread. */
void *vkf_swapchain_show_frames(void *swapchain);

/* For the receiving thread. */
void vkf_swapchain_on_piece(struct vkf_object *object, struct vkf_reader *r);
