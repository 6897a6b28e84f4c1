/* Lets a worker accept shorter pNext chains than the protocol allows. */
#pragma once

#include <stdint.h>

/* For the whole process. Call before anything is decoded. */
void vkf_limit_chains(uint32_t length);
