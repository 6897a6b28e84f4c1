/* Captures the test's own standard error, where the driver writes. Captures do not nest. */
#pragma once

void vkf_rig_capture_begin(void);

/* Restores standard error and returns what was written, for free(). */
char *vkf_rig_capture_end(void);

/* Ends a capture that a failed test has left open, if any, and passes its text on. */
void vkf_rig_capture_abandon(void);
