/* The program's debug messengers and report callbacks. Any thread may call, with no lock of the driver held. */
#pragma once

#include "client_icd/core/instance.h"

/* Reports a broken rule on standard error and to the messengers of the object's instance. With no object to tell the
 * instance by, all messengers hear of it. */
void vkf_report(const struct vkf_object *about, const char *vuid, const char *format, ...) VKF_PRINTF(3);

/* Frees the messengers that the program left behind. */
void vkf_debug_forget(struct vkf_instance *instance);

void vkf_debug_after_fork(void);
