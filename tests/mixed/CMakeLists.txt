# Here both ends are this build's. scripts/test-debian13 runs the same program against another's server.
add_extension_test(test_mixed SOURCES test_mixed.c VARIANTS native tcp
                   SHADERS ../extensions/shaders/paint.frag ../support/selftest/cover.vert scale.comp)
