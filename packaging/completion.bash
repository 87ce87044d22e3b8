# Bash completion for SAINT-DB's programs. Options come from each program's --help.
# shellcheck shell=bash

# Prints the words that may stand at the cursor. Printing none leaves bash to offer file names.
_saint_choices() {
    local program=$1 current=$2 previous=$3
    case ${program##*/}:$previous in
    sim-build:--format) echo ntriples nquads turtle trig rdfxml ;;
    saint-query:--format) echo table tsv csv json xml ntriples turtle ;;
    *:--strategy) echo none m1 m2 m3 ;;
    *:--labels) echo none predicate class ;;
    *:--depth) echo 1 2 3 full ;;
    *:--skip-index) echo text vectors paths ;;
    *)
        if [[ $current == -* ]]; then
            "$program" --help 2>/dev/null | sed -n 's/^  \(-., \|    \)\(--[a-z-]*\).*/\2/p'
        elif [[ ${program##*/}:$COMP_CWORD == saint-admin:1 ]]; then
            echo info dump check backup reindex compact text-index vectors paths
        elif [[ ${program##*/}:${COMP_WORDS[1]}:$COMP_CWORD == saint-admin:paths:3 ]]; then
            echo list add drop suggest
        elif [[ ${program##*/}:$COMP_CWORD == saint-gen:1 ]]; then
            echo chain lubm
        fi
        ;;
    esac
}

_saint_complete() {
    mapfile -t COMPREPLY < <(compgen -W "$(_saint_choices "$@")" -- "$2")
}

complete -o default -F _saint_complete sim-build saint-query saint-update saint-admin saint-serve saint-gen
