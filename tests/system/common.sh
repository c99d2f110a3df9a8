# shellcheck shell=bash
# What the scripts in this folder share. Source it.

set -euo pipefail

# shellcheck source=tools/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../tools/common.sh"

# Only Debian's own tools, as a user has them.
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
export LC_ALL=C.UTF-8
umask 022

cache=${XDG_CACHE_HOME:-$HOME/.cache}/rasterd
# Not /tmp, which may be in memory: a guest's disk goes here. Other users must be able to enter.
work=$(mktemp -d -p /var/tmp rasterd-test.XXXXXX)
chmod 755 "$work"
trap 'rm -rf --one-file-system "$work"' EXIT

passed=0

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# quietly COMMAND...: shows its output only if it fails, and then ends the script.
quietly() {
    "$@" >"$work/log" 2>&1 </dev/null && return 0
    tail -n 100 "$work/log" | cut -c 1-300 >&2
    fail "$*"
}

# check DESCRIPTION COMMAND...: one counted test.
check() {
    quietly "${@:2}"
    echo "ok: $1"
    passed=$((passed + 1))
}

# says PATTERN COMMAND...: whether the command succeeds and prints a line that matches.
says() {
    local output status=0

    output=$("${@:2}" 2>&1) || status=$?
    echo "$output"
    ((status == 0)) && grep -qE -- "$1" <<<"$output"
}

finish() {
    echo "$passed passed, 0 failed"
}

need_root() {
    ((EUID == 0)) || fail "run this as root: $1"
}

# The host's release of Debian, which is also the guest's and the sysroots'.
suite() {
    # shellcheck source=/dev/null
    (source /etc/os-release && echo "$VERSION_CODENAME")
}

known_mirrors() {
    # shellcheck disable=SC2016 # apt expands it
    apt-get indextargets --format '$(REPO_URI)' 'Identifier: Packages' 'Origin: Debian' \
        "Codename: $(suite)"
}

# bootstrap TARGET MMDEBSTRAP-OPTION...: from the mirror that the host's apt uses.
bootstrap() {
    local mirror

    [[ $(known_mirrors) ]] || quietly apt-get update
    mirror=$(known_mirrors | sed -n 1p)
    [[ $mirror ]] || fail "apt knows no Debian mirror for $(suite)"
    quietly mmdebstrap --aptopt='Acquire::Retries "5"' "${@:2}" "$(suite)" "$1" \
        "deb $mirror $(suite) main"
}

# cached NAME RECIPE BUILDER [ARGUMENT...]: sets $entry to a folder in the cache. Unless one was
# made from the same recipe, BUILDER fills it first; it gets the folder as its first argument.
cached() {
    local lock

    entry=$cache/$1-$({ suite && echo "$2" "${@:3}" && declare -f "$3"; } | sha256sum | cut -c1-16)
    mkdir -p "$cache"
    exec {lock}>"$cache/$1.lock"
    flock "$lock"
    if [[ ! -d $entry ]]; then
        echo "Making $1 in $cache"
        # Older recipes go, and so does what an interrupted run left.
        rm -rf --one-file-system "${cache:?}/$1"-*
        mkdir "$entry.new"
        "$3" "$entry.new" "${@:4}"
        mv "$entry.new" "$entry"
    fi
    exec {lock}>&-
}
