#include "client_icd/sync/fence.h"

#include "client_icd/link/link.h"
#include "client_icd/sync/run_ahead.h"
#include "generated/entry_points.h"

struct vkf_fence {
    struct vkf_object base;
    bool armed;
    struct vkf_point point;
};

VKF_DEFINE_CAST(fence, VkFence, FENCE)

void vkf_fence_arm(VkFence handle, struct vkf_point point)
{
    struct vkf_fence *fence = vkf_fence_from(handle);

    if (fence) {
        fence->armed = true;
        fence->point = point;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateFence(VkDevice device, const VkFenceCreateInfo *pCreateInfo,
                                               const VkAllocationCallbacks *pAllocator VKF_UNUSED, VkFence *pFence)
{
    static const struct vkf_object_class class = {.silent = true};
    struct vkf_fence *fence = vkf_object_create(device, VK_OBJECT_TYPE_FENCE, sizeof *fence, &class, pFence);
    if (!fence)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    fence->armed = pCreateInfo->flags & VK_FENCE_CREATE_SIGNALED_BIT;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_ResetFences(VkDevice device, uint32_t count, const VkFence *pFences)
{
    pthread_mutex_lock(&vkf_link_of(device)->state_lock);
    for (uint32_t i = 0; i < count; i++) {
        struct vkf_fence *fence = vkf_fence_from(pFences[i]);
        if (fence)
            fence->armed = false;
    }
    pthread_mutex_unlock(&vkf_link_of(device)->state_lock);
    return VK_SUCCESS;
}

struct awaited {
    const VkFence *fences;
    uint32_t count, needed;
};

static bool are_signalled(void *context)
{
    const struct awaited *awaited = context;
    uint32_t signalled = 0;

    for (uint32_t i = 0; i < awaited->count; i++) {
        const struct vkf_fence *fence = vkf_fence_from(awaited->fences[i]);
        signalled += !fence || (fence->armed && vkf_point_has_passed(fence->point));
    }
    return signalled >= awaited->needed;
}

static struct vkf_point first_pending(void *context)
{
    const struct awaited *awaited = context;

    for (uint32_t i = 0; i < awaited->count; i++) {
        const struct vkf_fence *fence = vkf_fence_from(awaited->fences[i]);
        if (fence && fence->armed && !vkf_point_has_passed(fence->point))
            return fence->point;
    }
    return (struct vkf_point){0};
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_WaitForFences(VkDevice device, uint32_t count, const VkFence *pFences,
                                                 VkBool32 waitAll, uint64_t timeout)
{
    struct awaited awaited = {pFences, count, waitAll ? count : VKF_MIN(count, 1)};
    const struct vkf_goal goal = {.ready = are_signalled, .awaited = first_pending, .context = &awaited};

    /* Which of several comes first is something that the program can tell. */
    if (awaited.needed < count)
        return vkf_link_wait(vkf_link_of(device), are_signalled, &awaited, timeout);
    return vkf_wait_running_ahead(vkf_link_of(device), &goal, timeout);
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetFenceStatus(VkDevice device, VkFence fence)
{
    VkResult result = vkf_WaitForFences(device, 1, &fence, VK_TRUE, 0);
    return result == VK_TIMEOUT ? VK_NOT_READY : result;
}
