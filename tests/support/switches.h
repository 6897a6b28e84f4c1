/*
 * The switches of VKFERRY_DISABLE that are in force for a test's clients: those of the whole run (VKF_TEST_DISABLE),
 * those of the variant, and those that the test has put into VKFERRY_DISABLE itself.
 */
#pragma once

#include <stdbool.h>

/* Whether the named optimisation is off. As in the driver, run-ahead is off where async is. */
bool vkf_rig_disabled(const char *name);

/* Adds the switches of the run and of the variant to VKFERRY_DISABLE. Selecting a server does this. */
void vkf_rig_pass_on_switches(void);
