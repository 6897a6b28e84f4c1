/* Pipeline creation feedback: an output that hides in the pNext chain of an input. It follows the ordinary reply,
 * once for each create info. */
#pragma once

#include "protocol/codec/reader.h"
#include "protocol/codec/writer.h"

void vkf_put_feedback(struct vkf_writer *w, const void *chain);
void vkf_get_feedback(struct vkf_reader *r, const void *chain);
