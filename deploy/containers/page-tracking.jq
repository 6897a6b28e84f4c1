# Turns podman's or Docker's seccomp profile into one that also allows page tracking:
#
#   jq -f page-tracking.jq /usr/share/containers/seccomp.json >seccomp.json
#
# userfaultfd is allowed only with UFFD_USER_MODE_ONLY, the flag 1, as the kernel allows it to any user. Without that
# flag it can stall the kernel's own accesses, which is why the profiles refuse it.
.syscalls |= (
    map(.names -= ["userfaultfd"] | select(.names != []))
    + [{
        names: ["userfaultfd"],
        action: "SCMP_ACT_ALLOW",
        args: [{index: 0, op: "SCMP_CMP_MASKED_EQ", value: 1, valueTwo: 1}]
    }]
)
