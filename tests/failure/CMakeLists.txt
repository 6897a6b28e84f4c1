vkf_add_driver_test(test_failure_connecting SOURCES test_connecting.c LIBRARIES vkf_protocol VARIANTS unix)
vkf_add_driver_test(test_failure_bad_client SOURCES test_bad_client.c LIBRARIES vkf_stream VARIANTS tcp)
vkf_add_driver_test(test_failure_loss SOURCES test_loss.c VARIANTS tcp tls unix)
