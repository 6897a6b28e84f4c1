#include "client_icd/validate/check.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

enum { VUID_SIZE = 160 };

void vkf_check_fail(struct vkf_check *check, const char *rule, const char *format, ...)
{
    char vuid[VUID_SIZE], text[320];
    int length = snprintf(text, sizeof text, "%.100s: ", check->function);
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text + length, sizeof text - (size_t)length, format, arguments);
    va_end(arguments);
    snprintf(vuid, sizeof vuid, "VUID-%s-%s", check->function, rule);
    check->broken = true;
    check->validator->report(check->subject, strncmp(rule, "VUID-", strlen("VUID-")) == 0 ? rule : vuid, text);
}

bool vkf_check_structure(struct vkf_check *check, const void *structure, VkStructureType type, const char *parameter,
                         const char *type_name)
{
    if (VKF_LIKELY(structure && *(const VkStructureType *)structure == type))
        return true;

    char rule[VUID_SIZE];
    snprintf(rule, sizeof rule, "%s-parameter", parameter);
    if (!structure) {
        vkf_check_refuse(check, rule, "%s is null", parameter);
        return false;
    }
    vkf_check_fail(check, rule, "%s does not point to a %s", parameter, type_name);
    snprintf(rule, sizeof rule, "VUID-%s-sType-sType", type_name);
    vkf_check_fail(check, rule, "%s->sType is %d, not %d", parameter, *(const VkStructureType *)structure, type);
    return true;
}

uint64_t vkf_new_stamp(void)
{
    static atomic_uint_least64_t last;

    return atomic_fetch_add_explicit(&last, 1, memory_order_relaxed) + 1;
}
