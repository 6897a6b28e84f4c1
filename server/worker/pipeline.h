/* Compiling pipelines, which happens on the pool while the stream goes on. */
#pragma once

#include "server/worker/call.h"

/* For the stream's thread. If that object is a pipeline that is still compiling, it gets the name when it is done.
 * Returns whether it is. */
bool vkf_pipeline_name_later(struct vkf_call *call, uint64_t id, const char *name);
