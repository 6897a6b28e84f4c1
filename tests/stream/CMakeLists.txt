add_library(vkf_stream_kit STATIC client.c relay.c)
target_link_libraries(vkf_stream_kit PUBLIC vkf_probes)

vkf_add_unit_test(test_stream_tokens SOURCES test_tokens.c LIBRARIES vkf_probes)
add_dependencies(test_stream_tokens vkferry)
vkf_add_unit_test(test_stream_carrier SOURCES test_carrier.c LIBRARIES vkf_stream_kit)
vkf_add_driver_test(test_stream_resumption SOURCES test_resumption.c LIBRARIES vkf_stream_kit VARIANTS tcp tls
                    TIMEOUT 300)
vkf_add_driver_test(test_stream_limits SOURCES test_limits.c LIBRARIES vkf_stream_kit VARIANTS tcp tls unix)
vkf_add_driver_test(test_stream_tls SOURCES test_tls.c LIBRARIES vkf_stream_kit VARIANTS tls)
target_compile_definitions(test_stream_tls PRIVATE VKF_EXAMPLE="$<TARGET_FILE:vkferry-example>")
add_dependencies(test_stream_tls vkferry-example)
