/* Runs unmodified programs on the real driver and through vkferry. A status other than 0 fails the test. */
#pragma once

#include "tests/support/rig.h"

#define VKF_PROGRAM_LIMIT_MS 100000

/* Small, to keep the tests quick. */
#define VKF_EXAMPLE_WIDTH "320"

/* On the real driver behind the running variant. */
struct vkf_rig_outcome vkf_run_natively(const char *const *argv);

/*
 * With only vkferry's manifest visible, and proof from the driver's statistics that it carried the calls. The native
 * variant has no server and runs natively again. `with_layer` puts the Khronos validation layer above the driver.
 */
struct vkf_rig_outcome vkf_run_through(const struct vkf_rig_server *server, const char *const *argv, bool with_layer);

/* The running variant's shared server; NULL for the native variant. */
struct vkf_rig_server *vkf_variant_server(void);

/* Fails unless the file holds the same bytes as the example's native picture at VKF_EXAMPLE_WIDTH. */
void vkf_assert_native_picture(const char *path);
