#include "cli/amount.h"

#include <stdio.h>

struct vkf_amount vkf_amount_of(double bytes)
{
    struct vkf_amount amount;
    const char *prefix = " kMGTPE";

    for (; bytes >= 999.5 && prefix[1]; prefix++)
        bytes /= 1000;
    if (*prefix == ' ')
        snprintf(amount.text, sizeof amount.text, "%.0f B", bytes);
    else
        snprintf(amount.text, sizeof amount.text, "%.*f %cB", (bytes < 99.95) + (bytes < 9.995), bytes, *prefix);
    return amount;
}
