#include "protocol/support/shared_file.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

int vkf_shared_file_create(const char *name, uint64_t size)
{
    /* Growing a file past this limit raises SIGXFSZ. */
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) != 0 || size > limit.rlim_cur)
        return -1;

    int file = memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (file < 0)
        return -1;
    if (ftruncate(file, (off_t)size) == 0 && fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0)
        return file;
    close(file);
    return -1;
}

uint64_t vkf_shared_file_size(int file)
{
    const int seals = fcntl(file, F_GET_SEALS);
    struct statfs system;
    struct stat status;

    /* A file of huge pages takes seals too, and faults when the pool runs dry. */
    if (seals < 0 || !(seals & F_SEAL_SHRINK) || fstatfs(file, &system) != 0 || system.f_type != TMPFS_MAGIC)
        return 0;
    return fstat(file, &status) == 0 ? (uint64_t)status.st_size : 0;
}
