pkg_check_modules(TCMALLOC REQUIRED IMPORTED_TARGET libtcmalloc_minimal)

add_subdirectory(confine)
add_subdirectory(worker)
add_subdirectory(daemon)
