# shellcheck shell=bash
# Completion for vkferryd(8), on top of bash-completion.

_vkferryd_offer() {
    mapfile -t COMPREPLY < <(compgen -W "$*" -- "$cur")
}

_vkferryd() {
    # shellcheck disable=SC2034 # _init_completion sets them all
    local cur prev words cword split
    _init_completion -s -n : || return

    local switches=(--insecure --list-devices --unconfined --no-scrub --help --version)
    local with_value=(
        --listen --token-file --device --metrics --health-interval --log-format --max-sessions --max-tenant-sessions
        --max-handshakes --handshake-timeout --resume-grace --grace --ready-fd --allow-read --allow-write --allow-call
        --cache --max-device-memory --max-host-memory --max-message --max-queued --max-chain --max-objects
        --max-devices --max-swapchains --max-threads
    )

    case $prev in
    --listen)
        _vkferryd_offer unix: tls:// tcp:// vsock://
        compopt -o nospace
        __ltrim_colon_completions "$cur"
        ;;
    --token-file | --allow-read | --allow-write) _filedir ;;
    --cache) _filedir -d ;;
    --log-format) _vkferryd_offer text json ;;
    *) [[ " ${with_value[*]} " == *" $prev "* ]] || _vkferryd_offer "${switches[@]}" "${with_value[@]}" ;;
    esac
}

complete -F _vkferryd vkferryd
