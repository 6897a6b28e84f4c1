cmake_path(REPLACE_FILENAME VKFERRY_VK_XML validusage.json OUTPUT_VARIABLE validusage)
set(rules ${PROJECT_BINARY_DIR}/generated/rules.c)
file(GLOB machine CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/client_icd/validate/*.c)

add_library(vkf_test_spec STATIC spec.c ${rules})
add_dependencies(vkf_test_spec vkf_generate)
target_link_libraries(vkf_test_spec PUBLIC vkf_rig)
target_compile_definitions(vkf_test_spec PRIVATE VKF_VALIDUSAGE="${validusage}")

add_library(vkf_test_machine STATIC machine.c ${machine})
add_dependencies(vkf_test_machine vkf_generate)
target_link_libraries(vkf_test_machine PUBLIC vkf_test_spec vkf_support)
vkf_add_unit_test(test_implicit_rules SOURCES test_implicit_rules.c LIBRARIES vkf_test_machine)
vkf_add_unit_test(test_state_machine SOURCES test_state_machine.c LIBRARIES vkf_test_machine)

add_library(vkf_test_stage STATIC stage.c steps.c)
vkf_add_shaders(vkf_test_stage feedback.vert)
target_link_libraries(vkf_test_stage PUBLIC vkf_test_spec)
foreach(name test_pass_rules test_scope_rules test_execute_rules test_submit_rules test_life_cycle)
    vkf_add_driver_test(${name} SOURCES ${name}.c LIBRARIES vkf_test_stage VARIANTS tcp checked)
endforeach()
vkf_add_driver_test(test_recording SOURCES test_recording.c LIBRARIES vkf_test_stage)
vkf_add_driver_test(test_replay_order SOURCES test_replay_order.c VARIANTS tcp unix swiftshader
                    SHADERS ../support/selftest/cover.vert ../support/selftest/color.frag)
