/* A library to preload, which makes an animation repeatable: the program's own clock takes a few fixed steps and then
 * stands still. Its libraries, the driver among them, keep the real one. */
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { STEPS = 24, STEP_NANOSECONDS = 40000000 };

static int is_in_program(const void *address)
{
    Dl_info caller, program;

    return dladdr(address, &caller) && dladdr((void *)getauxval(AT_ENTRY), &program) &&
           caller.dli_fbase == program.dli_fbase;
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
__attribute__((visibility("default"))) int clock_gettime(clockid_t clock, struct timespec *now)
{
    static atomic_long readings;

    if (!is_in_program(__builtin_return_address(0)))
        return (int)syscall(SYS_clock_gettime, clock, now);

    const long step = readings++;
    *now = (struct timespec){.tv_sec = 1, .tv_nsec = (step < STEPS ? step : STEPS) * STEP_NANOSECONDS};
    /* Late enough for the last step to have been drawn. */
    if (step == 2L * STEPS)
        fputs("the clock has stopped\n", stderr);
    return 0;
}
