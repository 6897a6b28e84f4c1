# Only the headers: OpenSSL is loaded for the first tls:// address.
pkg_check_modules(OPENSSL REQUIRED libssl>=3)

add_library(vkf_stream STATIC
    carrier.c client_key.c dial.c input.c keeper.c openssl.c output.c records.c siphash.c spool.c suites.c tls.c
    tls_setup.c token.c wire.c)
target_include_directories(vkf_stream SYSTEM PRIVATE ${OPENSSL_INCLUDE_DIRS})
target_link_libraries(vkf_stream PUBLIC vkf_protocol)
