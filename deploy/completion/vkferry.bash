# shellcheck shell=bash
# Completion for vkferry(1), on top of bash-completion.

_vkferry_offer() {
    mapfile -t COMPREPLY < <(compgen "$@" -- "$cur")
}

# Completes words[$1] and what follows as a command line. Bash's own list is also split at colons and equals signs.
_vkferry_program() {
    local ours offset
    printf -v ours %s "${words[@]:0:$1}"
    for ((offset = 0; offset < COMP_CWORD && ${#ours} > 0; offset++)); do
        ours=${ours:${#COMP_WORDS[offset]}}
    done
    _command_offset "$offset"
    return 0
}

# Succeeds if the cursor is past the options of `vkferry run`.
_vkferry_run() {
    local i
    for ((i = 2; i <= cword; i++)); do
        case ${words[i]} in
        --server | --device) ((++i)) ;;
        --) ((i < cword)) && _vkferry_program $((i + 1)) && return ;;
        -*) ;;
        *) _vkferry_program "$i" && return ;;
        esac
    done
    return 1
}

_vkferry() {
    local cur prev words cword split options
    _init_completion -s -n : || return

    if ((cword == 1)); then
        _vkferry_offer -W 'run doctor status token cdi --help --version'
        return
    fi
    case ${words[1]} in
    run)
        _vkferry_run && return
        options='--server --device'
        ;;
    doctor) options='--server --device --program' ;;
    status) options='--server --json --watch --interval' ;;
    token) options='--name' ;;
    cdi) options='--server --token-file --device --name --output' ;;
    *) return ;;
    esac

    case $prev in
    --server)
        _vkferry_offer -W 'unix:/run/vkferry/vkferry.sock tls:// tcp:// vsock://'
        [[ ${COMPREPLY[0]-} != *// ]] || compopt -o nospace
        __ltrim_colon_completions "$cur"
        ;;
    --program)
        compopt -o filenames
        _vkferry_offer -c
        ;;
    --token-file | --output) _filedir ;;
    --device | --interval | --name) ;;
    *)
        if [[ $split == true ]]; then
            return
        elif [[ ${words[1]} == token && $cur != -* ]]; then
            _filedir
        else
            _vkferry_offer -W "$options --help"
        fi
        ;;
    esac
}

complete -F _vkferry vkferry
