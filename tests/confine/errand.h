/* A small client for a forked child. Unlike the rig it takes any error calmly, and always cleans up. */
#pragma once

#include "tests/support/rig.h"

/* What a trip returns if the bytes that came back are not those that went. */
#define VKF_WRONG_BYTES VK_ERROR_FORMAT_NOT_SUPPORTED

/* Starts zeroed but for `size`, `random` and `progress`. */
struct vkf_errand {
    size_t size; /* of each trip */
    struct vkf_random random;
    int progress; /* a descriptor that gets a byte ahead of each call that can fail, or -1 */

    VkResult result; /* the first failure */
    VkInstance instance;
    VkDevice device;
    VkQueue queue;
    uint32_t type;
    VkCommandPool pool;
    VkCommandBuffer commands;
    VkFence fence;
    VkBuffer buffer;
    VkDeviceMemory memory;
    uint8_t *mapped;
};

/* On the server that vkf_rig_select_server() has chosen. These do nothing after a failure, and return whether there has
 * been none. */
bool vkf_errand_open(struct vkf_errand *errand);
bool vkf_errand_submit(struct vkf_errand *errand); /* a copy of random bytes within a new allocation */
bool vkf_errand_await(struct vkf_errand *errand);  /* and checks it, and frees the allocation */

void vkf_errand_close(struct vkf_errand *errand);

/* Runs `body` in a child that dies with the test, and exits with what it returns. */
pid_t vkf_fork(int (*body)(void *argument), void *argument);

/* The child's exit status, or 128 plus its signal. A hang fails the test. */
int vkf_reap(pid_t child);
