# Completes from _emribank_words, which the build writes from the program's own commands.
_emribank() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local command='' word words
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ $word == -* ]] && break
        _emribank_words "${command:+$command }$word" >/dev/null || break
        command=${command:+$command }$word
    done

    # Bash makes three words of --option=value.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    [[ $previous == -o ]] && previous=--output
    words=$(_emribank_words "$command $previous") || words=$(_emribank_words "$command")

    COMPREPLY=()
    for word in $words; do
        if [[ $word == FILE ]]; then
            compopt -o filenames 2>/dev/null
            mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$current")
        elif [[ $word == "$current"* && ($current == -* || $word != -* || $words != *FILE) ]]; then
            COMPREPLY+=("$word")
        fi
    done
}
complete -F _emribank emribank
