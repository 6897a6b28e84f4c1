/* Runs the user's program as a child, standing in for it towards whoever sends signals. */
#pragma once

/* Returns the status that a shell would give. Leaves the forwarded signals blocked, so that the caller can clean up. */
int vkf_program_run(char **argv);
