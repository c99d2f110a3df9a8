# shellcheck shell=bash
# Builds the Debian packages, for the scripts that check and that install them. Source it.

# The files of the work tree, as a tar stream that depends on their names and content alone.
source_tar() {
    (
        cd "${top:?}" || exit
        if [[ -e .git ]]; then
            git -c safe.directory="$top" ls-files -z --cached --others --exclude-standard
        else
            find . -path './build' -prune -o -path './build-*' -prune -o ! -type d -print0
        fi | sort -zu | tar --create --null --files-from=- --ignore-failed-read --mtime=@0 \
            --owner=0 --group=0 --numeric-owner
    )
}

# Sets $debs to a folder with the packages of the work tree, and the I2C adapter for the guest.
# They are built outside the checkout, unless the last ones were made from the same files.
build_debs() {
    local sum tree=${work:?}/debs/rasterd

    debs=${build:?}/packages
    source_tar >"$work/source.tar"
    sum=$(sha256sum <"$work/source.tar")
    [[ -f $debs/source.sha256 && $(<"$debs/source.sha256") == "$sum" ]] && return 0

    need_packages "${build_packages[@]:?}" build-essential debhelper libcmocka-dev scdoc systemd \
        libusbredirparser-dev
    [[ $(suite) == bookworm ]] || need_packages systemd-dev
    echo "Building the packages"
    mkdir -p "$tree"
    tar --extract --touch --file="$work/source.tar" --directory="$tree"
    quietly env --chdir="$tree" DEB_BUILD_OPTIONS=terse DEB_BUILD_PROFILES= RASTERD_TEST_EFFORT=2 \
        dpkg-buildpackage --no-sign

    rm -rf "$debs"
    mkdir -p "$debs"
    cp "$tree"/obj-*/tests/system/{adapter/usb-adapter,remote/uinput-remote} \
        "$tree"/obj-*/tests/drm/set-mode \
        "$work"/debs/*rasterd*_* "$work"/debs/raster-{osd,align}*_* "$debs"
    echo "$sum" >"$debs/source.sha256"
}
