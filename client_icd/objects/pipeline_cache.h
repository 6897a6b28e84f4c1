/* Pipeline caches. Any thread may call. */
#pragma once

#include "vkferry/vulkan.h"

/* Once a call that may add to the cache has been sent. The handle may be null. */
void vkf_pipeline_cache_changed(VkPipelineCache handle);
