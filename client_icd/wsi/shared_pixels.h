/* Memory that a display server can map too. */
#pragma once

#include <stddef.h>

/* Zeroed pages for vkf_pages_destroy(), with a file at `file` that the caller closes. NULL if there are none. */
void *vkf_shared_pixels_create(size_t size, int *file);
