#include "server/worker/heap.h"

#include <gperftools/malloc_extension_c.h>

#include "vkferry/macros.h"

/* Sanitizers bring an allocator of their own. */
#pragma weak MallocExtension_GetNumericProperty
#pragma weak MallocExtension_ReleaseToSystem

/* What a program frees with one frame and allocates again with the next should not cost page faults. */
#define KEPT VKF_MIB(16)

void vkf_heap_trim(void)
{
    size_t unused = 0;

    if (MallocExtension_GetNumericProperty &&
        MallocExtension_GetNumericProperty("tcmalloc.pageheap_free_bytes", &unused) && unused > KEPT)
        MallocExtension_ReleaseToSystem(unused - (size_t)KEPT);
}
