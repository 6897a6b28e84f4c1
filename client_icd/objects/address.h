/* The device addresses of buffers. Where the worker has found that the driver adds a buffer's offset to an address of
 * its allocation, the client does the same, and the worker checks each result. */
#pragma once

#include "client_icd/objects/resource.h"
#include "protocol/codec/reader.h"

/* Once the buffer's binding has been sent. */
void vkf_address_on_bound(struct vkf_buffer *buffer);

/* For the receiving thread. */
void vkf_address_on_base(struct vkf_object *object, struct vkf_reader *r);
