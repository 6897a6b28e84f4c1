# shellcheck shell=bash
# Steps that the scripts in this folder share. VKFERRY_BUILD_DIR replaces the build folder.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(realpath -m "${VKFERRY_BUILD_DIR:-$root/build}")
cmake_options=()

# On another distribution (status 3) the user may have installed the equivalents, so the build gets its chance.
install_deps() {
    "$root/scripts/install-deps" "$@" || (($? == 3))
}

# Builds the named targets, or everything. Configuring each time finds packages that were installed since.
build_targets() {
    local generator=()
    if [[ ! -e $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then
        generator=(-G Ninja)
    fi
    cmake "${generator[@]}" --log-level=WARNING -S "$root" -B "$build" "${cmake_options[@]}"
    cmake --build "$build" --parallel "$(nproc)" --target "${@:-all}"
}
