/* What processor a program or a library is for. */
#pragma once

#include <stdbool.h>

struct vkf_architecture {
    char name[48]; /* such as "64-bit x86" */
};

/* Returns false and sets errno, to ENOEXEC for a file that is not in the ELF format. */
bool vkf_architecture_of(const char *path, struct vkf_architecture *architecture);
