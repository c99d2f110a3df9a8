# shellcheck shell=bash
# The recipe of the guest: stock Debian and the agent, with nothing of rasterd. Source it.

# build_image FOLDER LIBRARY...: leaves vmlinuz, initrd.img and disk.raw in FOLDER.
build_image() {
    local folder=$1 files=${top:?}/tests/system/guest root=${work:?}/root part options=()
    local packages=(linux-image-amd64 initramfs-tools zstd kmod systemd systemd-sysv udev dbus
        dbus-broker polkitd procps gpiod "${@:2}")

    # Drivers that no test needs are most of the kernel's size.
    for part in drivers/{gpu,infiniband,media,net,scsi,staging} net sound; do
        options+=(--dpkgopt="path-exclude=*/lib/modules/*/kernel/$part/*")
    done
    for part in 'drm*' 'virtio/*'; do
        options+=(--dpkgopt="path-include=*/lib/modules/*/kernel/drivers/gpu/drm/$part")
    done
    for part in doc man locale info; do
        options+=(--dpkgopt="path-exclude=/usr/share/$part/*")
    done

    mkdir -p "$work/overlay"/{etc/{initramfs-tools/conf.d,systemd/system},usr/local/sbin}
    install -m 755 "$files/agent" "$work/overlay/usr/local/sbin/"
    install -m 644 "$files/agent.service" "$work/overlay/etc/systemd/system/"
    echo MODULES=list >"$work/overlay/etc/initramfs-tools/conf.d/guest"
    printf '%s\n' virtio_pci virtio_blk virtio_console ext4 crc32c_generic \
        >"$work/overlay/etc/initramfs-tools/modules"
    echo display >"$work/overlay/etc/hostname"
    echo '/dev/vda / ext4 defaults 0 0' >"$work/overlay/etc/fstab"

    bootstrap "$root" --variant=essential --include="${packages[*]}" "${options[@]}" \
        --dpkgopt=force-unsafe-io --essential-hook="sync-in $work/overlay /"
    # Timers would start at random and take the one slow processor.
    quietly systemctl --root="$root" mask timers.target getty.target
    quietly systemctl --root="$root" enable agent.service
    rm -f "$root/etc/resolv.conf" "$root/etc/apt/sources.list" "$root/etc/dpkg/dpkg.cfg.d/"*mmdebstrap

    mv "$root"/boot/vmlinuz-* "$folder/vmlinuz"
    mv "$root"/boot/initrd.img-* "$folder/initrd.img"
    quietly mkfs.ext4 -d "$root" -E lazy_itable_init=0,lazy_journal_init=0 "$folder/disk.raw" 1G
    rm -rf --one-file-system "$root"
}
