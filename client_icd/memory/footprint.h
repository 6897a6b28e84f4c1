/* What a command buffer refers to: objects, mappable memory, events and queries. Part of the command buffer, and under
 * its external synchronisation.
 *
 * With `watch` set on the command buffer's writer, every recorded handle is noted by itself, as the USES policy says.
 * Entry points add only what a handle does not tell: exact ranges, descriptors and queries. */
#pragma once

#include "client_icd/memory/reach.h"

struct vkf_query_change {
    uint64_t pool;
    uint32_t first, count;
    bool reset; /* else the queries are given a result */
};

struct vkf_footprint {
    struct vkf_watch watch;
    struct vkf_reach reach;
    struct vkf_array objects; /* ids whose destruction invalidates the command buffer */
    struct vkf_array held;    /* of struct vkf_object * */
    struct vkf_array sets;    /* ids of descriptor sets, whose contents count at submit */
    struct vkf_array events;  /* ids */
    struct vkf_array queries; /* of struct vkf_query_change, in order */
    bool runs_shaders;
    bool follows_addresses; /* whatever its shaders do */
    bool mirrors_queries;   /* see vkf_query_record_mirroring() */
    bool failed;            /* out of memory */
};

void vkf_footprint_init(struct vkf_footprint *footprint);
void vkf_footprint_clear(struct vkf_footprint *footprint);
void vkf_footprint_finish(struct vkf_footprint *footprint);

/* `size` may be VK_WHOLE_SIZE. */
void vkf_footprint_add_buffer(struct vkf_footprint *footprint, VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size,
                              bool writes);

/* The buffer's side of a copy between it and an image. */
void vkf_footprint_add_texels(struct vkf_footprint *footprint, VkBuffer buffer, VkImage image,
                              const VkBufferImageCopy *region, bool writes);

/* Push descriptors. */
void vkf_footprint_add_descriptors(struct vkf_footprint *footprint, uint32_t count, const VkWriteDescriptorSet *writes);

/* With multiview, a query takes one index for each view. */
void vkf_footprint_add_queries(struct vkf_footprint *footprint, VkQueryPool pool, uint32_t first, uint32_t count,
                               bool reset);

/* A secondary command buffer's, which is sealed. */
void vkf_footprint_include(struct vkf_footprint *footprint, const struct vkf_footprint *secondary);

/* At the end of recording. Returns false if anything was lost for lack of memory. */
bool vkf_footprint_seal(struct vkf_footprint *footprint);

/* Once the batch has been handed to the link. */
void vkf_footprint_let_go(struct vkf_footprint *footprint);

/* The id of an object that it refers to and that no longer exists, or 0. */
uint64_t vkf_footprint_destroyed_object(const struct vkf_footprint *footprint);
