#include "cli/doctor/architecture.h"

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const char *family_of(unsigned machine)
{
    switch (machine) {
    case EM_386:
    case EM_X86_64:
        return "x86";
    case EM_ARM:
    case EM_AARCH64:
        return "Arm";
    case EM_RISCV:
        return "RISC-V";
    case EM_PPC64:
        return "POWER";
    default:
        return NULL;
    }
}

bool vkf_architecture_of(const char *path, struct vkf_architecture *architecture)
{
    /* Up to the machine, both word sizes have the same layout. */
    Elf32_Ehdr header;
    const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return false;

    const bool is_elf =
        read(file, &header, sizeof header) == sizeof header && memcmp(header.e_ident, ELFMAG, SELFMAG) == 0;
    close(file);
    errno = ENOEXEC;
    if (!is_elf)
        return false;

    const int bits = header.e_ident[EI_CLASS] == ELFCLASS32 ? 32 : 64;
    if (family_of(header.e_machine))
        snprintf(architecture->name, sizeof architecture->name, "%d-bit %s", bits, family_of(header.e_machine));
    else
        snprintf(architecture->name, sizeof architecture->name, "%d-bit ELF machine %u", bits, header.e_machine);
    return true;
}
