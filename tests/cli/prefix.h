/* A copy of the programs in the scratch folder, laid out as an installation, which a test may damage. */
#pragma once

#include "tests/daemon/probes.h"

struct vkf_prefix {
    char *root;
    char *command;
    char *daemon;
    char *manifest; /* an empty file: these tests load no driver */
};

int vkf_prefix_set_up(void **state);
int vkf_prefix_tear_down(void **state);

/* The test's state is a struct vkf_prefix. */
#define vkf_prefix_test(test) cmocka_unit_test_setup_teardown(test, vkf_prefix_set_up, vkf_prefix_tear_down)

#define VKF_RUN(prefix, ...) VKF_STRINGS((prefix)->command, "run", __VA_ARGS__)
