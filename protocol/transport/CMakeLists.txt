add_library(vkf_transport STATIC address.c connect.c vsock.c)
