/* Has a real worker perform acts, through the layer in layer/, and checks how each came out. */
#pragma once

#include "tests/support/rig.h"

/* A zeroed one is empty. */
struct vkf_script {
    struct {
        const char *verb;
        char *object;
        bool allowed;
    } acts[48];
    size_t count;
};

/* The verbs are in layer/acts.c. */
void vkf_script_add(struct vkf_script *script, bool allowed, const char *verb, const char *format, ...) VKF_PRINTF(4);

/* Runs it on a new daemon with those arguments and that variable, and fails unless what is allowed was done and the
 * rest refused. If `unconfined`, all must be done instead. */
void vkf_script_run(const struct vkf_script *script, const char *const *arguments, const char *variable,
                    bool unconfined);

/* Confined and then unconfined, which shows that a refusal was the confinement's doing. Empties the script. */
void vkf_script_run_both_ways(struct vkf_script *script, const char *const *arguments, const char *variable);

void vkf_script_finish(struct vkf_script *script);
