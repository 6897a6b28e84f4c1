# shellcheck shell=bash
# Usage: bash press_tab.bash FOLDER LINE
# Prints what the completions in FOLDER offer at the end of LINE, whose words are split as bash splits them.

# shellcheck source=/dev/null
for file in /usr/share/bash-completion/bash_completion "$1"/*.bash; do
    source "$file"
done

COMP_LINE=$2
COMP_POINT=${#COMP_LINE}
spaced=${COMP_LINE//:/ : }
read -ra COMP_WORDS <<<"${spaced//=/ = }"
[[ $COMP_LINE != *' ' ]] || COMP_WORDS+=('')
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))

# It works only under readline.
compopt() {
    return 0
}

read -r _ _ completer _ < <(complete -p "${COMP_WORDS[0]}")
"$completer" "${COMP_WORDS[0]}" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
((${#COMPREPLY[@]} == 0)) || printf '%s\n' "${COMPREPLY[@]}"
