/* Mappable memory in the pages of the client's file, which the real driver imports with VK_EXT_external_memory_host.
 * For the stream's thread, but for vkf_sharing_unmap(). */
#pragma once

#include "generated/structs.h"
#include "server/worker/device.h"

/* Takes the descriptor of that number, if it came and is safe to map. */
void vkf_sharing_take_file(struct vkf_session *session, uint32_t number);

/* Finds the memory types that are worth trying, which only a device can settle. */
void vkf_sharing_survey(struct vkf_session *session, struct vkf_worker_physical_device *physical);

/* Finds those of them that a new device does import the file's pages as. */
void vkf_sharing_probe(struct vkf_worker_device *device);

/* Like vkAllocateMemory, of the file's pages from `offset` on. They are for vkf_sharing_unmap() once the memory is
 * freed, which discards their contents. */
VkResult vkf_sharing_import(struct vkf_worker_device *device, const VkMemoryAllocateInfo *info, uint64_t offset,
                            VkDeviceMemory *memory, void **pages);
void vkf_sharing_unmap(void *pages, uint64_t size);

/* The pages alone, for a driver that does not import them. NULL if they are not in the file, or do not fit in memory.
 */
void *vkf_sharing_map(const struct vkf_session *session, uint64_t offset, uint64_t size);

/* Like vkCreateBuffer, of one that may be bound to imported pages. Fails if the driver has no such buffers. */
VkResult vkf_sharing_create_buffer(struct vkf_worker_device *device, const VkBufferCreateInfo *info, VkBuffer *buffer);

/* Raises a buffer's needs to those that it has in imported memory, and says whether it can lie there. */
void vkf_sharing_measure(struct vkf_worker_device *device, const VkBufferCreateInfo *info, VkfNeeds *needs);
