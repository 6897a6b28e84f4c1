/* What the driver does when the process forks, exits or unloads it. Any thread may call. */
#pragma once

#include "client_icd/core/instance.h"

void vkf_process_add(struct vkf_instance *instance);
void vkf_process_remove(struct vkf_instance *instance);

/* Call once OpenSSL is loaded. Servers then hear of the exit before any handler of OpenSSL's can shut it down. */
void vkf_process_outlast_openssl(void);
