# What is installed beside the programs. Every destination is relative, so that any prefix holds all of it.

function(vkf_install_completion program component)
    set(data ${CMAKE_INSTALL_DATADIR})
    install(FILES completion/${program}.bash DESTINATION ${data}/bash-completion/completions RENAME ${program}
        COMPONENT ${component})
    install(FILES completion/${program}.zsh DESTINATION ${data}/zsh/site-functions RENAME _${program}
        COMPONENT ${component})
    install(FILES completion/${program}.fish DESTINATION ${data}/fish/vendor_completions.d COMPONENT ${component})
endfunction()

vkf_install_completion(vkferry client)
vkf_install_completion(vkferryd server)

install(FILES man/vkferry.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT client)
install(FILES man/vkferry-driver.7 DESTINATION ${CMAKE_INSTALL_MANDIR}/man7 COMPONENT client)
install(FILES man/vkferryd.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8 COMPONENT server)
if(VKFERRY_EXAMPLES)
    install(FILES man/vkferry-example.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT example)
endif()

install(FILES ../LICENSE ../README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT manual)
install(DIRECTORY ../docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT manual)
install(DIRECTORY grafana haproxy kubernetes prometheus DESTINATION ${CMAKE_INSTALL_DOCDIR}/deploy COMPONENT manual)

# systemd looks in lib, whatever the library folder is.
set(units lib/systemd/system)
install(FILES systemd/vkferryd.service systemd/vkferryd.socket systemd/vkferryd-metrics.socket
    systemd/vkferryd-tls.socket DESTINATION ${units} COMPONENT server)
install(FILES systemd/vkferry.sysusers DESTINATION lib/sysusers.d RENAME vkferry.conf COMPONENT server)
install(FILES systemd/vkferryd.conf DESTINATION ${CMAKE_INSTALL_DATADIR}/vkferry COMPONENT server)

configure_file(systemd/NameDaemon.cmake.in NameDaemon.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/NameDaemon.cmake COMPONENT server)

add_subdirectory(containers)
