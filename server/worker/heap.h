/* The worker's heap. vkferryd is linked with tcmalloc, because a driver may allocate a block for each recorded command
 * and free thousands at each reset, where the C library's allocator takes a fifth of a frame. */
#pragma once

/* Gives freed memory back to the system, which tcmalloc is slow to do by itself. For one thread, every now and then. */
void vkf_heap_trim(void);
