# shellcheck shell=bash disable=SC2034,SC2154 # it follows common.bash, and others use its variables
# Debian roots for the tests that need a system of their own.

clean_environment=(env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin LANG=C.UTF-8)

say() {
    echo "${0##*/}: $*"
}

own_codename() {
    sed -n 's/^VERSION_CODENAME=//p' /etc/os-release
}

mirror() {
    # shellcheck disable=SC2016 # apt expands it
    apt-get indextargets --format '$(REPO_URI)' "Codename: $(own_codename)" | sed -n 1p
}

# make_root CODENAME FOLDER: a minimal system, unless the folder has one already.
make_root() {
    local codename=$1 folder=$2
    [[ ! -e $folder/.complete ]] || return 0
    if [[ -d $folder && -n $(ls -A "$folder") && ! -e $folder/bootstrap.log ]]; then
        say "$folder is not empty, and this script did not make it. Name another folder in VKFERRY_ROOT." >&2
        exit 1
    fi
    [[ -n $(mirror) ]] || apt-get -q update
    if [[ -z $(mirror) ]]; then
        say "apt knows no Debian mirror on this machine" >&2
        exit 1
    fi
    say "making a root of Debian $codename in $folder"
    mkdir -p "$folder"
    debootstrap --variant=minbase "$codename" "$folder" "$(mirror)" >"$folder/bootstrap.log" ||
        { tail "$folder/bootstrap.log" >&2 && exit 1; }
    # The root can be made again, so it need not survive a power cut.
    echo force-unsafe-io >"$folder/etc/dpkg/dpkg.cfg.d/quick"
    touch "$folder/.complete"
}

# restart_in_namespace [VARIABLE=VALUE]...: runs this script again, as root and with the argument --in-namespace.
# What it mounts there goes when it ends.
restart_in_namespace() {
    local as_root=()
    ((EUID == 0)) || as_root=(sudo)
    exec "${as_root[@]}" env VKFERRY_BUILD_DIR="$build" "$@" unshare --mount "$(realpath "$0")" --in-namespace
}

# mount_system FOLDER
mount_system() {
    mount -t proc proc "$1/proc"
    mount --rbind /dev "$1/dev"
    cp -L /etc/resolv.conf /etc/hosts "$1/etc/"
}

# mount_read_only FOLDER PLACE
mount_read_only() {
    mkdir -p "$2"
    mount --bind -o ro "$1" "$2"
}
