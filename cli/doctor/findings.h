/* What the doctor finds, one line each on standard output. Any text is safe to pass. */
#pragma once

#include <stdbool.h>

#include "vkferry/macros.h"

/* The first two return true and the last false. A warning and a failure say what to do. */
bool vkf_found_sound(const char *topic, const char *format, ...) VKF_PRINTF(2);
bool vkf_found_doubtful(const char *topic, const char *format, ...) VKF_PRINTF(2);
bool vkf_found_broken(const char *topic, const char *format, ...) VKF_PRINTF(2);
