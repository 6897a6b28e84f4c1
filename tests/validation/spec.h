/* The rules as the installed validusage.json words them. */
#pragma once

#include "tests/support/check.h"

/* The wording, or NULL if there is no such rule. Lasts until the next call. */
const char *spec_text(const char *vuid);

/* Fails for a name that the specification does not have, unless it is known to be newer than some editions. */
void spec_assert_known(const char *vuid);
