#include "tests/support/capture.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/support/check.h"
#include "tests/support/environment.h"

static int original = -1;

void vkf_rig_capture_begin(void)
{
    vkf_rig_capture_abandon();
    int log = vkf_rig_open_log();
    fflush(stderr);
    original = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    assert_true(original >= 0);
    dup2(log, STDERR_FILENO);
    close(log);
}

char *vkf_rig_capture_end(void)
{
    if (original < 0)
        vkf_fail("standard error is not being captured");
    fflush(stderr);
    char *text = vkf_rig_read_fd(STDERR_FILENO, NULL);
    dup2(original, STDERR_FILENO);
    close(original);
    original = -1;
    return text;
}

void vkf_rig_capture_abandon(void)
{
    if (original < 0)
        return;
    char *text = vkf_rig_capture_end();
    fputs(text, stderr);
    free(text);
}
