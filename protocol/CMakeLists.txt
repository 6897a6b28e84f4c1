add_library(vkf_support STATIC support/log.c)
add_subdirectory(transport)
