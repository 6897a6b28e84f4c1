/* Sets which drivers the Vulkan loader sees in this process's children. A failure is logged. */
#pragma once

#include <stdbool.h>

/* vkferry's driver alone, on the server at `address`. */
bool vkf_environment_for_client(const char *manifest, const char *address);

/* The user's own drivers, without vkferry's. */
bool vkf_environment_for_server(void);

/* Judged by the file's name. */
bool vkf_is_own_manifest(const char *path);
