# The CDI specification depends on the server as well as the prefix, so `vkferry cdi` writes it.
install(FILES page-tracking.jq DESTINATION ${CMAKE_INSTALL_DATADIR}/vkferry COMPONENT client)
