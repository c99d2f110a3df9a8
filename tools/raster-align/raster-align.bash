# shellcheck shell=bash
# Completion for raster-align.

_raster_align() {
    local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]}

    # Bash splits --grid=16x12 into three words.
    [[ $word == = ]] && word=
    [[ $option == = ]] && option=${COMP_WORDS[COMP_CWORD - 2]}
    case $option in
    --measure | --report)
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -- "$word")
        ;;
    --camera) mapfile -t COMPREPLY < <(compgen -W "$(compgen -G '/dev/video*')" -- "$word") ;;
    --camera-command) mapfile -t COMPREPLY < <(compgen -c -- "$word") ;;
    --grid) mapfile -t COMPREPLY < <(compgen -W '16x12 20x14 20x15' -- "$word") ;;
    --corners | --fill | --output | --settle) COMPREPLY=() ;;
    *)
        mapfile -t COMPREPLY < <(compgen -W '--camera --camera-command --corners --fill --grid
            --help --json --measure --output --report --save --session --settle --version' -- "$word")
        ;;
    esac
}

complete -F _raster_align raster-align
