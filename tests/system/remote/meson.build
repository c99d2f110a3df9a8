# Runs in the guest of tests/system/qemu.
executable('uinput-remote', 'main.c')
