#include "client_icd/memory/shared.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "client_icd/link/link.h"
#include "protocol/link/messages.h"
#include "protocol/support/log.h"
#include "protocol/support/shared_file.h"

/* Each range takes one of the 65,530 mappings that Linux gives a process, at both ends. Mirrors join their neighbours
 * and so take few. */
enum { MAX_RANGES = 16384 };

void vkf_shared_file_init(struct vkf_shared_file *file)
{
    file->descriptor = -1;
    vkf_list_init(&file->mapped);
}

void vkf_shared_file_finish(struct vkf_shared_file *file)
{
    if (file->descriptor >= 0)
        close(file->descriptor);
    file->descriptor = -1;
    file->size = file->used = 0;
}

uint32_t vkf_shared_file_offer(struct vkf_link *link)
{
    struct vkf_shared_file *file = &link->shared;
    struct rlimit limit;
    if (link->settings.no_shared_memory || !vkf_channel_carries_descriptors(&link->channel) ||
        getrlimit(RLIMIT_FSIZE, &limit) != 0)
        return 0;

    file->size = vkf_round_down(VKF_MIN((uint64_t)limit.rlim_cur, VKF_SHARED_FILE_SIZE), VKF_SHARED_GRANULE);
    file->descriptor = vkf_shared_file_create("vkferry-memory", file->size);
    if (file->descriptor >= 0)
        return vkf_channel_offer_descriptor(&link->channel, file->descriptor);
    vkf_info("cannot make a file to share (%s), so mapped memory is mirrored", strerror(errno));
    return 0;
}

void vkf_shared_file_accepted(struct vkf_link *link, uint64_t size)
{
    struct vkf_shared_file *file = &link->shared;

    file->size = VKF_MIN(file->size, size);
    file->used = VKF_SHARED_GRANULE;
    if (file->descriptor >= 0 && file->size > file->used)
        return;
    if (file->descriptor >= 0)
        vkf_info("the server does not take the shared file, so mapped memory is mirrored");
    vkf_shared_file_finish(file);
}

void vkf_shared_file_disown(struct vkf_shared_file *file)
{
    vkf_list_for_each (node, &file->mapped) {
        struct vkf_shared_range *range = VKF_CONTAINER_OF(node, struct vkf_shared_range, node);
        /* Should this fail, a fault in the child is still better than its writes in the parent's device. */
        if (mmap(range->bytes, (size_t)range->size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE,
                 file->descriptor, (off_t)range->offset) == MAP_FAILED)
            mprotect(range->bytes, (size_t)range->size, PROT_READ);
    }
    vkf_shared_file_finish(file);
}

bool vkf_shared_range_init(struct vkf_shared_range *range, struct vkf_link *link, uint64_t size)
{
    struct vkf_shared_file *file = &link->shared;

    pthread_mutex_lock(&link->memory_lock);
    bool fits = file->range_count < MAX_RANGES && vkf_shared_range_fits(file->used, size, file->size);
    if (fits) {
        *range = (struct vkf_shared_range){.offset = file->used, .size = size};
        file->used += vkf_shared_range_size(size);
        file->range_count++;
    }
    pthread_mutex_unlock(&link->memory_lock);
    return fits;
}

void vkf_shared_range_finish(struct vkf_shared_range *range, struct vkf_link *link)
{
    if (!range->offset)
        return;

    if (range->bytes) {
        pthread_mutex_lock(&link->memory_lock);
        vkf_list_remove(&range->node);
        pthread_mutex_unlock(&link->memory_lock);
        munmap(range->bytes, (size_t)range->size);
    }
    /* Otherwise the worker gives the pages back, once the real driver has let go of them. */
    if (link->lost && link->shared.descriptor >= 0)
        fallocate(link->shared.descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)range->offset,
                  (off_t)vkf_shared_range_size(range->size));
    link->shared.range_count--;
    *range = (struct vkf_shared_range){0};
}

bool vkf_shared_range_map(struct vkf_shared_range *range, struct vkf_link *link)
{
    struct vkf_shared_file *file = &link->shared;
    if (range->size > SIZE_MAX / 2)
        return false;

    /* Under the lock, so that no fork inherits a mapping that is not listed. The child of one has no file. */
    pthread_mutex_lock(&link->memory_lock);
    void *bytes = mmap(NULL, (size_t)range->size, PROT_READ | PROT_WRITE,
                       file->descriptor >= 0 ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS, file->descriptor,
                       file->descriptor >= 0 ? (off_t)range->offset : 0);
    if (bytes != MAP_FAILED) {
        range->bytes = bytes;
        vkf_list_append(&file->mapped, &range->node);
    }
    pthread_mutex_unlock(&link->memory_lock);
    return range->bytes;
}
