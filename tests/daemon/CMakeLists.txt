add_library(vkf_probes STATIC probes.c)
target_link_libraries(vkf_probes PUBLIC vkf_rig vkf_stream)

foreach(topic listening sessions stopping)
    vkf_add_unit_test(test_daemon_${topic} SOURCES test_${topic}.c LIBRARIES vkf_probes)
    add_dependencies(test_daemon_${topic} vkferryd)
endforeach()
