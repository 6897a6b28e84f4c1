/* Query pools. A command buffer ends by copying its results into a mapped buffer of the pool's, so they arrive with its
 * completion like any other device write, and reading them costs no round trip. */
#pragma once

#include "client_icd/memory/footprint.h"
#include "client_icd/sync/queue.h"

/* Records those copies, before the footprint is sealed. Only for an unprotected primary command buffer of a graphics or
 * compute family that does not end suspended; the results of others are fetched when the program asks. */
void vkf_query_record_mirroring(struct vkf_footprint *footprint, struct vkf_writer *stream);

/* Under the link's state lock. */
void vkf_query_submitted(const struct vkf_footprint *footprint, struct vkf_point point);
