/* Runs a program under a filter that refuses userfaultfd, as a container's default profile does. */
#include <errno.h>
#include <seccomp.h>
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv)
{
    scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ALLOW);

    if (argc > 1 && filter && seccomp_rule_add(filter, SCMP_ACT_ERRNO(EPERM), SCMP_SYS(userfaultfd), 0) == 0 &&
        seccomp_load(filter) == 0)
        execv(argv[1], argv + 1);
    return EXIT_FAILURE;
}
