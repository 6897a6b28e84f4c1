/* Compares values of the types in subjects.h member by member. A difference fails the test and names the member. */
#pragma once

#include "tests/protocol/subjects.h"

/* Inputs are equal, or zero under READ_ONLY_IF. Of outputs, the room and the chains' types are equal. */
void compare_decoded(const struct type *type, const void *original, const void *decoded);

void compare_outputs(const struct type *type, const void *served, const void *received);
