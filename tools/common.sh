# shellcheck shell=bash disable=SC2034 # the variables are for those who source it
# What tools/demo, tests/run and .ci/run share. Source it.

top=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${RASTERD_BUILD:-$top/build}

build_packages=(gcc libc6-dev meson ninja-build pkgconf libsystemd-dev libi2c-dev libconfig-dev
    libjson-c-dev dbus-daemon dbus-bin
    libcairo2-dev fonts-dejavu-core libdrm-dev libevdev-dev libudev-dev libwayland-dev
    wayland-protocols libxkbcommon-dev libxcb-{icccm4,keysyms1,randr0,shape0,util}-dev
    libcminpack-dev libexif-dev libjpeg-dev libpng-dev libv4l-dev)
test_packages=(libcmocka-dev python3 python3-pytest python3-pytest-xdist python3-jeepney systemd
    i2c-tools strace g++ git scdoc bash-completion ansible-core
    xvfb xdotool xterm x11-xserver-utils sway grim wtype foot weston
    edid-decode python3-cairo python3-numpy python3-pil abigail-tools binutils util-linux mount)

# need_packages PACKAGE...: installs those that are missing, and says which.
need_packages() {
    local package missing=() as_root=()

    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: see that you have the equivalents of $*" >&2
        return 0
    fi
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    echo "Installing: ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq || echo "Going on with the package lists at hand." >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y \
        -o DPkg::Lock::Timeout=300 --no-install-recommends "${missing[@]}" >/dev/null
}

# build_project [MESON-OPTION...]: configures and builds in $build. Quiet unless it fails.
build_project() {
    local log again=()

    echo "Building in ${build#"$PWD"/}"
    # Configuring again finds the packages that were installed since the last time.
    [[ -f $build/build.ninja ]] && again=(--reconfigure)
    log=$(meson setup "${again[@]}" "$@" "$build" "$top" 2>&1 && ninja -C "$build" 2>&1) && return 0
    echo "$log" >&2
    return 1
}
