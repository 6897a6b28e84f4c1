/* The amounts that flags take. Both return false with the cause logged. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Bytes, or a number with a unit in any letter case: K, M, G and T are powers of 1024, as are KiB and so on, and KB and
 * so on are powers of 1000. The bounds are whole MiB. */
bool vkf_parse_size(const char *flag, const char *text, uint64_t least, uint64_t most, uint64_t *size);

/* From 1 to `most`. */
bool vkf_parse_count(const char *flag, const char *text, uint32_t most, uint64_t *count);
