/* An inquiry is a connection on which the daemon itself answers with its status, and which is no session. The
 * structures travel as they are. */
#pragma once

#include <string.h>

#include "protocol/stream/records.h"

/* Its first byte tells it from all that a session begins with. */
#define VKF_INQUIRY_MAGIC                                                                                              \
    {                                                                                                                  \
        '?', 'v', 'k', 'f', 'e', 'r', 'r', 'y'                                                                         \
    }

/* As long as an opening, so that a load balancer which waits for one does not hold it up. */
struct vkf_inquiry {
    char magic[VKF_MAGIC_SIZE];
    uint8_t reserved[sizeof(struct vkf_opening) - VKF_MAGIC_SIZE];
};

/* A packed Status follows. A daemon that refuses the inquiry sends a struct vkf_answer instead. */
struct vkf_status_header {
    char magic[VKF_MAGIC_SIZE];
    uint32_t size;
};

enum { VKF_LARGEST_STATUS = 128 << 20 };

static inline bool vkf_is_inquiry(const void *bytes, size_t size)
{
    return size >= VKF_MAGIC_SIZE && memcmp(bytes, (const char[])VKF_INQUIRY_MAGIC, VKF_MAGIC_SIZE) == 0;
}
