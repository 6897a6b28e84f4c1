#include "client_icd/wsi/shared_pixels.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

void *vkf_shared_pixels_create(size_t size, int *file)
{
    *file = memfd_create("vkferry-window", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (*file < 0)
        return NULL;

    /* Sealed, since touching pages that the other side has cut off would raise SIGBUS. */
    void *pages = MAP_FAILED;
    if (ftruncate(*file, (off_t)size) == 0 && fcntl(*file, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_SEAL) == 0)
        pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, *file, 0);
    if (pages != MAP_FAILED)
        return pages;
    close(*file);
    return NULL;
}
