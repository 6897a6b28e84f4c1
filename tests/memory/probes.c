#include "tests/memory/probes.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <linux/userfaultfd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

bool vkf_kernel_can_track(void)
{
    enum { FEATURE_WP_ASYNC = 1 << 15 };
    int faults = (int)syscall(SYS_userfaultfd, O_CLOEXEC | UFFD_USER_MODE_ONLY);
    if (faults < 0)
        return false;

    bool can = ioctl(faults, UFFDIO_API, &(struct uffdio_api){.api = UFFD_API, .features = FEATURE_WP_ASYNC}) == 0;
    close(faults);
    return can;
}

/* Whether the kernel's description of the mapping has a line with both texts. */
static bool is_described(const void *pointer, const char *one, const char *other)
{
    char *maps = vkf_rig_read_file("/proc/self/smaps", NULL);
    bool inside = false;
    bool found = false;

    for (char *rest = maps, *line; (line = strsep(&rest, "\n"));) {
        char *dash;
        uintptr_t start = strtoull(line, &dash, 16);
        if (*dash == '-')
            inside = start <= (uintptr_t)pointer && (uintptr_t)pointer < strtoull(dash + 1, NULL, 16);
        found |= inside && strstr(line, one) && strstr(line, other);
    }
    free(maps);
    return found;
}

bool vkf_is_tracked(const void *pointer)
{
    return is_described(pointer, "VmFlags:", " uw");
}

bool vkf_is_shared(const void *pointer)
{
    return is_described(pointer, " rw-s ", VKF_SHARED_FILE_NAME);
}

bool vkf_is_shared_file(int descriptor)
{
    char path[64];
    char target[256] = "";

    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    return readlink(path, target, sizeof target - 1) > 0 && strstr(target, VKF_SHARED_FILE_NAME);
}

void vkf_refuse_system_call(unsigned number)
{
    struct sock_filter filter[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, number, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };

    assert_int_equal(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
    assert_int_equal(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){VKF_COUNT(filter), filter}), 0);
}

bool vkf_works_and_is_shared(struct vkf_rig_device *device, struct vkf_rig_buffer buffer)
{
    static uint32_t value = 1;
    const VkMappedMemoryRange all = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, buffer.memory, 0, VK_WHOLE_SIZE};

    if (!buffer.data)
        vkf_assert_success(vkMapMemory(device->handle, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    uint32_t *words = buffer.data;
    words[0] = ++value;
    vkf_assert_success(vkFlushMappedMemoryRanges(device->handle, 1, &all));

    VkCommandBuffer cmd = vkf_rig_begin(device);
    vkCmdCopyBuffer(cmd, buffer.handle, buffer.handle, 1, &(VkBufferCopy){0, buffer.size - 4, 4});
    vkf_rig_end_and_run(device, cmd);
    vkf_assert_success(vkInvalidateMappedMemoryRanges(device->handle, 1, &all));
    assert_int_equal(words[buffer.size / 4 - 1], value);
    return vkf_is_shared(words);
}
