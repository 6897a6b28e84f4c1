/* Amounts of bytes, for people. */
#pragma once

struct vkf_amount {
    char text[24];
};

/* Such as "512 B" or "1.50 MB", in 1,000s. */
struct vkf_amount vkf_amount_of(double bytes);
