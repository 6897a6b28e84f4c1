add_subdirectory(confine)
add_subdirectory(worker)
add_subdirectory(daemon)
