add_library(vkf_rig STATIC random.c)
