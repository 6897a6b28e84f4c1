/* What the environment asks of the driver. Read once for each instance. */
#pragma once

#include <stdbool.h>

struct vkf_settings {
    bool warn_only; /* VKFERRY_VALIDATE=warn */
    /* VKFERRY_DISABLE */
    bool no_async, no_caches, no_page_tracking, no_run_ahead, no_shared_memory;
};

/* VKFERRY_SERVER, or NULL if it is unset or blank. */
const char *vkf_settings_server(void);

/* VKFERRY_TOKEN_FILE and VKFERRY_DEVICE, likewise. */
const char *vkf_settings_token_file(void);
const char *vkf_settings_devices(void);

/* Warns of a value that it does not know, and goes on with the default. */
struct vkf_settings vkf_settings_read(void);

/* Which of `choices` a variable names, in any case and between any spaces. The first is the default. */
unsigned vkf_settings_choice(const char *variable, const char *const *choices, unsigned count);
