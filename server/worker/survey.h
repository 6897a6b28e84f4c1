/* Looking at the devices without a client. Each function loads the drivers, is all that its process does, and returns
 * the exit status. */
#pragma once

/* Tells the daemon, in notes, of each served device that can be opened, or else what is wrong. */
int vkf_survey_for_daemon(const char *selection, int control);

/* Prints the devices, and which of them the selection takes. */
int vkf_survey_print(const char *selection);
