#include "tests/support/environment.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "tests/support/check.h"
#include "tests/support/switches.h"

/* Not under TMPDIR, since the path of a unix socket must be short. */
static char scratch[] = "/tmp/vkferry-test-XXXXXX";
static pid_t scratch_owner;

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool disturbs_tests(const char *variable)
{
    if (starts_with(variable, "VKFERRY_LOG=") || starts_with(variable, "VK_LOADER_DEBUG=") || !strchr(variable, '='))
        return false;
    return starts_with(variable, "VK_") || starts_with(variable, "VKFERRY_") || starts_with(variable, "DISPLAY=") ||
           starts_with(variable, "WAYLAND_DISPLAY=");
}

static void drop_inherited_variables(void)
{
    for (size_t i = 0; environ[i];) {
        if (!disturbs_tests(environ[i])) {
            i++;
            continue;
        }
        char *name = vkf_rig_format("%.*s", (int)strcspn(environ[i], "="), environ[i]);
        unsetenv(name);
        free(name);
        i = 0;
    }
}

static int remove_entry(const char *path, VKF_UNUSED const struct stat *status, VKF_UNUSED int kind,
                        VKF_UNUSED struct FTW *position)
{
    remove(path);
    return 0;
}

static void remove_scratch(void)
{
    if (getpid() == scratch_owner)
        nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

__attribute__((constructor)) static void isolate(void)
{
    if (!mkdtemp(scratch))
        vkf_fail("cannot make %s: %s", scratch, strerror(errno));
    scratch_owner = getpid();
    atexit(remove_scratch);
    setvbuf(stdout, NULL, _IOLBF, 0);

    /* A test that runs itself as a child has chosen the child's variables. */
    if (getenv("VKF_TEST_ISOLATED"))
        return;
    drop_inherited_variables();
    vkf_rig_pass_on_switches();
    setenv("XDG_RUNTIME_DIR", scratch, 1);
    setenv("VKF_TEST_ISOLATED", "1", 1);
}

void vkf_rig_set_environment(const char *const *changes)
{
    for (; changes && *changes; changes++) {
        size_t length = strcspn(*changes, "=");
        char *name = vkf_rig_format("%.*s", (int)length, *changes);
        if ((*changes)[length])
            setenv(name, *changes + length + 1, 1);
        else
            unsetenv(name);
        free(name);
    }
}

char *vkf_rig_scratch_path(const char *name)
{
    static unsigned count;

    return vkf_rig_format("%s/%d-%u-%s", scratch, getpid(), count++, name);
}

char *vkf_rig_read_fd(int fd, size_t *size)
{
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    char block[16384];
    ssize_t count;

    if (!stream)
        vkf_fail("out of memory");
    for (off_t offset = 0; (count = pread(fd, block, sizeof(block), offset)) > 0; offset += count)
        fwrite(block, 1, count, stream);
    if (fclose(stream) != 0 || count < 0)
        vkf_fail("cannot read file descriptor %d: %s", fd, strerror(errno));
    if (size)
        *size = length;
    return text;
}

void vkf_rig_write_file(const char *path, const void *bytes, size_t size)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);

    if (fd < 0 || write(fd, bytes, size) != (ssize_t)size)
        vkf_fail("cannot write %s", path);
    close(fd);
}

char *vkf_rig_read_file(const char *path, size_t *size)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);

    if (fd < 0)
        vkf_fail("cannot open %s: %s", path, strerror(errno));
    char *text = vkf_rig_read_fd(fd, size);
    close(fd);
    return text;
}

int vkf_rig_open_log(void)
{
    char *path = vkf_rig_scratch_path("log");
    int fd = open(path, O_RDWR | O_CREAT | O_EXCL | O_APPEND | O_CLOEXEC, 0600);

    if (fd < 0)
        vkf_fail("cannot create %s: %s", path, strerror(errno));
    unlink(path);
    free(path);
    return fd;
}

uint64_t vkf_rig_now_ms(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void vkf_rig_sleep_ms(unsigned milliseconds)
{
    struct timespec left = {.tv_sec = milliseconds / 1000, .tv_nsec = milliseconds % 1000 * 1000000L};

    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
}
