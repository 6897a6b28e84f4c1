#include "protocol/support/library.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

bool vkf_library_load(const char *soname, const struct vkf_symbol *symbols, char *cause, size_t cause_size)
{
    void *library = dlopen(soname, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    bool complete = library;

    for (; complete && symbols->name; symbols++) {
        void *address = dlsym(library, symbols->name);
        memcpy(symbols->place, (const void *)&address, sizeof address);
        complete = address;
    }
    if (!complete) {
        const char *error = dlerror();
        snprintf(cause, cause_size, "%s", error ? error : soname);
    }
    if (library)
        dlclose(library);
    return complete;
}
