#include "tests/support/switches.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/check.h"
#include "tests/support/variant.h"

static const char *const known[] = {"async", "caches", "page-tracking", "shared-memory", "run-ahead"};

static bool is_listed(const char *list, const char *name)
{
    while (list && *(list += strspn(list, ","))) {
        size_t length = strcspn(list, ",");
        if (length == strlen(name) && strncmp(list, name, length) == 0)
            return true;
        list += length;
    }
    return false;
}

static bool is_imposed(const char *name)
{
    return is_listed(getenv("VKF_TEST_DISABLE"), name) || is_listed(vkf_rig_variant()->disable, name);
}

static bool is_named(const char *name)
{
    return is_imposed(name) || is_listed(getenv("VKFERRY_DISABLE"), name);
}

bool vkf_rig_disabled(const char *name)
{
    for (size_t i = 0; i < VKF_COUNT(known); i++) {
        if (strcmp(known[i], name) == 0)
            return is_named(name) || (strcmp(name, "run-ahead") == 0 && is_named("async"));
    }
    vkf_fail("VKFERRY_DISABLE has no switch \"%s\"", name);
}

void vkf_rig_pass_on_switches(void)
{
    for (size_t i = 0; i < VKF_COUNT(known); i++) {
        const char *list = getenv("VKFERRY_DISABLE");
        if (!is_imposed(known[i]) || is_listed(list, known[i]))
            continue;
        char *longer = vkf_rig_format("%s%s%s", list ? list : "", list ? "," : "", known[i]);
        setenv("VKFERRY_DISABLE", longer, 1);
        free(longer);
    }
}
