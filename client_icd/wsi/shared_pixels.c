#include "client_icd/wsi/shared_pixels.h"

#include <sys/mman.h>
#include <unistd.h>

#include "protocol/support/shared_file.h"

void *vkf_shared_pixels_create(size_t size, int *file)
{
    *file = vkf_shared_file_create("vkferry-window", size);
    if (*file < 0)
        return NULL;

    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, *file, 0);
    if (pages != MAP_FAILED)
        return pages;
    close(*file);
    return NULL;
}
