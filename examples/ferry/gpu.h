/* The device, and buffers and images on it. Any failure ends the program with a message. */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define CHECK(call) gpu_check((call), #call)

struct gpu {
    uint32_t version;
    VkInstance instance;
    VkPhysicalDevice physical;
    VkPhysicalDeviceProperties properties;
    uint32_t family;
    VkDevice device;
    VkQueue queue;
    VkCommandPool pool;
};

struct buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    void *data; /* where it is mapped */
};

struct image {
    VkImage handle;
    VkDeviceMemory memory;
    VkImageView view; /* null for an image that is only transferred */
};

void gpu_check(VkResult result, const char *call);

/* Opens the first device that has this version of Vulkan and a graphics queue. From 1.3 on, dynamic rendering and
 * synchronization2 are enabled. */
void gpu_init(struct gpu *gpu, uint32_t version);
void gpu_finish(struct gpu *gpu);

VkCommandBuffer gpu_begin(const struct gpu *gpu);

/* Ends the command buffers, submits them as one batch and waits. */
void gpu_run(const struct gpu *gpu, uint32_t count, const VkCommandBuffer *cmds);

/* Not mapped. */
struct buffer buffer_create_in(const struct gpu *gpu, VkBufferUsageFlags usage, VkDeviceSize size,
                               VkMemoryPropertyFlags memory);

/* Coherent and mapped. `content` may be NULL. */
struct buffer buffer_create(const struct gpu *gpu, VkBufferUsageFlags usage, const void *content, size_t size);
void buffer_destroy(const struct gpu *gpu, const struct buffer *buffer);

struct image image_create(const struct gpu *gpu, VkFormat format, VkExtent2D extent, VkImageUsageFlags usage);
void image_destroy(const struct gpu *gpu, const struct image *image);

/* With a new module, which the caller destroys. */
VkPipelineShaderStageCreateInfo stage_create(const struct gpu *gpu, VkShaderStageFlagBits kind, const uint32_t *code,
                                             size_t size);
