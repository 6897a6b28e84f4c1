/* Files in memory that two processes map. The caller owns every descriptor; any thread may call. */
#pragma once

#include <stdint.h>

/* A zeroed file whose size cannot change, or -1. It costs nothing until it is touched. */
int vkf_shared_file_create(const char *name, uint64_t size);

/* The size of a peer's file, or 0 unless it is safe to map: the peer must have no way to make an access raise SIGBUS.
 */
uint64_t vkf_shared_file_size(int file);
