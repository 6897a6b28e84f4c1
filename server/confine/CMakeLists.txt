pkg_check_modules(SECCOMP REQUIRED IMPORTED_TARGET libseccomp)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)

add_library(vkf_confine STATIC cache.c confine.c filter.c landlock.c manifests.c paths.c privileges.c)
target_link_libraries(vkf_confine PUBLIC vkf_support PRIVATE PkgConfig::SECCOMP PkgConfig::CJSON)
