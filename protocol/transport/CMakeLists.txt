add_library(vkf_transport STATIC address.c connect.c local.c vsock.c)
