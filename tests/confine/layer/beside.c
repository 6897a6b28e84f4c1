/* A library that the layer depends on, and that no manifest names. */
#include "tests/confine/layer/acts.h"

__attribute__((visibility("default"))) const char *vkf_acts_prefix(void)
{
    return "act";
}
