/* The sanitizers' settings, here so that a fault repeats when its program is started by hand. */

// NOLINTBEGIN(bugprone-reserved-identifier): the sanitizers' names for them.

/* A size from the peer may be any number, and the product has to stand the failure. A small quarantine saves faults on
 * fresh pages, and still outlasts an input. */
__attribute__((visibility("default"))) const char *__asan_default_options(void)
{
    return "allocator_may_return_null=1:max_allocation_size_mb=64:quarantine_size_mb=16:"
           "allocator_release_to_os_interval_ms=-1:malloc_context_size=8";
}

__attribute__((visibility("default"))) const char *__ubsan_default_options(void)
{
    return "print_stacktrace=1";
}

// NOLINTEND(bugprone-reserved-identifier)
