/* A daemon's status on standard output. */
#pragma once

#include <stdbool.h>

#include "generated/status.pb-c.h"

/* One object on one line. */
void vkf_status_print_json(const char *server, const Vkf__Status *status);

/* Rates are those since the earlier status, which may be NULL, or else since a session began. */
void vkf_status_print_table(const char *server, const Vkf__Status *status, const Vkf__Status *earlier, bool as_rates);
