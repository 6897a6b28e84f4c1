/*
 * The test's surroundings: variables, scratch files and the clock.
 *
 * Before main() the rig drops the inherited VK_* and VKFERRY_* variables (but for VKFERRY_LOG and VK_LOADER_DEBUG) and
 * the display's, and points XDG_RUNTIME_DIR at a scratch folder, which is removed at exit. It then sets
 * VKFERRY_DISABLE as switches.h describes.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Applies a list that ends in NULL, or NULL: "NAME=value" sets a variable and "NAME" unsets it. */
void vkf_rig_set_environment(const char *const *changes);

/* A path in the scratch folder that ends in `name` and has not been handed out before. The caller frees it. */
char *vkf_rig_scratch_path(const char *name);

/* Makes or replaces a file that only its owner can read. */
void vkf_rig_write_file(const char *path, const void *bytes, size_t size);

/* A file's whole content with a 0 after it, which the caller frees. `size` may be NULL. */
char *vkf_rig_read_file(const char *path, size_t *size);

/* The same for an open, seekable file, from its start. */
char *vkf_rig_read_fd(int fd, size_t *size);

/* A nameless file that any number of processes can append to. The caller closes it. */
int vkf_rig_open_log(void);

uint64_t vkf_rig_now_ms(void);
void vkf_rig_sleep_ms(unsigned milliseconds);
