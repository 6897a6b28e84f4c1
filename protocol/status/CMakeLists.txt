vkf_generate_messages(status.proto)
add_library(vkf_status STATIC ${generated}/status.pb-c.c)
target_link_libraries(vkf_status PUBLIC vkf_stream)
