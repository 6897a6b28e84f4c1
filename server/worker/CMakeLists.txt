add_library(vkf_worker STATIC worker.c)
