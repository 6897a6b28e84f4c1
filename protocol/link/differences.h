/* Turns each message of a frame into its difference from the last one of its shape, and back.
 *
 * A burst of calls differs in a few ids and offsets, each of which ends a match of LZ4's, and matches are what its time
 * goes on. Their differences mostly repeat. Any bytes survive both ways, whether they are messages or not. */
#pragma once

#include <stdint.h>

void vkf_differences_make(uint8_t *out, const uint8_t *bytes, uint32_t size);
void vkf_differences_undo(uint8_t *bytes, uint32_t size);
