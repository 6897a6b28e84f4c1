#include "server/daemon/amount.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/support/log.h"
#include "protocol/transport/address.h"
#include "vkferry/macros.h"

/* Zero for no unit that there is. */
static double unit_named(const char *name)
{
    static const char prefixes[] = "kmgt";
    if (!*name || strcasecmp(name, "b") == 0)
        return 1;

    const char *prefix = strchr(prefixes, tolower((unsigned char)*name));
    const bool decimal = strcasecmp(name + 1, "b") == 0;
    if (!prefix || !(decimal || !name[1] || strcasecmp(name + 1, "ib") == 0))
        return 0;

    double unit = 1;
    for (const char *step = prefixes; step <= prefix; step++)
        unit *= decimal ? 1000 : 1024;
    return unit;
}

bool vkf_parse_size(const char *flag, const char *text, uint64_t least, uint64_t most, uint64_t *size)
{
    char *end;
    double value = strtod(text, &end);

    /* strtod() also takes signs, exponents and hexadecimal. */
    const bool plain = end > text && end == text + strspn(text, "0123456789.");
    value *= unit_named(end + strspn(end, " "));
    if (plain && value >= (double)least && value <= (double)most) {
        *size = (uint64_t)value;
        return true;
    }
    vkf_error("%s takes a size from %" PRIu64 "M to %" PRIu64 "M, such as 512M or 0.5GiB, not \"%s\"", flag,
              least / VKF_MIB(1), most / VKF_MIB(1), text);
    return false;
}

bool vkf_parse_count(const char *flag, const char *text, uint32_t most, uint64_t *count)
{
    uint32_t value;

    if (vkf_parse_decimal(text, strlen(text), most, &value) && value) {
        *count = value;
        return true;
    }
    vkf_error("%s takes a number from 1 to %u, not \"%s\"", flag, most, text);
    return false;
}
