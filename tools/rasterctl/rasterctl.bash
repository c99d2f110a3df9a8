# shellcheck shell=bash
# Completion for rasterctl, which itself knows its commands and this board's controls.

_rasterctl() {
    local line=${COMP_LINE:0:COMP_POINT} words found word

    # Not COMP_WORDS, which is also split at "=" and "@".
    read -ra words <<<"$line"
    [[ $line == *[[:space:]] ]] && words+=("")
    mapfile -t found < <("${1/#\~\//$HOME/}" --complete "${words[@]:1}" 2>/dev/null | sort -u)

    COMPREPLY=()
    if [[ ${found[0]-} == @files ]]; then
        compopt -o default 2>/dev/null
        return 0
    fi
    # The shell replaces only $2, the end of the word. Profile names are data, so they are quoted.
    for word in "${found[@]}"; do
        word=${word:${#words[-1]}-${#2}}
        [[ $word ]] && printf -v word %q "$word" && COMPREPLY+=("$word")
    done
    [[ ${COMPREPLY[0]-} == *= ]] && compopt -o nospace 2>/dev/null
    return 0
}

complete -F _rasterctl rasterctl
