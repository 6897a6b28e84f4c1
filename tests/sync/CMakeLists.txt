vkf_add_driver_test(test_sync_waits SOURCES test_waits.c VARIANTS tcp tls unix plain swiftshader shapes)
vkf_add_driver_test(test_sync_costs SOURCES test_costs.c VARIANTS tcp unix shapes)
vkf_add_driver_test(test_sync_queries SOURCES test_queries.c
                    SHADERS ../support/selftest/cover.vert nothing.frag
                    VARIANTS tcp plain swiftshader checked shapes)
vkf_add_driver_test(test_sync_processes SOURCES test_processes.c VARIANTS tcp tls unix untracked shapes)
vkf_add_driver_test(test_sync_run_ahead SOURCES test_run_ahead.c VARIANTS tcp checked shapes)
