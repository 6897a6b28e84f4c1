# shellcheck shell=bash
# For the scripts that scripts/test-packages runs in a throwaway root. /packages holds the packages, /source the sources.
set -Eeuo pipefail
trap 'echo "failed at line $LINENO of ${BASH_SOURCE[0]##*/}: $BASH_COMMAND" >&2' ERR

if [[ ! -e /throwaway ]]; then
    echo "This would change the system. scripts/test-packages runs it in a root of its own." >&2
    exit 2
fi
export DEBIAN_FRONTEND=noninteractive
install -d -m 777 /scratch
cd /scratch

passed() {
    echo "passed: $*"
}

quietly() {
    local output
    output=$("$@" 2>&1) || { echo "$output" >&2 && return 1; }
}

apt_get() {
    quietly apt-get --yes --no-install-recommends "$@"
}

fails() {
    ! "$@" &>/dev/null
}

# says PATTERN COMMAND...
says() {
    local pattern=$1 output
    shift
    output=$("$@" 2>&1) || true
    [[ $output =~ $pattern ]] || { echo "$output" >&2 && return 1; }
}

eventually() {
    for _ in {1..300}; do
        "$@" &>/dev/null && return
        sleep 0.2
    done
    "$@"
}

as() {
    setpriv --reuid "$1" --regid "$(id -g "$1")" --init-groups env HOME=/nonexistent "${@:2}"
}

# draws USER FOLDER [OPTION]...: the programs in FOLDER get the native picture, through `vkferry run OPTION...`.
draws() {
    local user=$1 bin=$2
    shift 2
    rm -f remote.png
    quietly as "$user" "$bin/vkferry" run "$@" -- "$bin/vkferry-example" remote.png 320
    cmp native.png remote.png
    says 'deviceName += vkferry \(llvmpipe' as "$user" "$bin/vkferry" run "$@" -- vulkaninfo --summary
}
