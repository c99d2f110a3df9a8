# Runs in the guest of tests/system/qemu.
executable(
  'usb-adapter',
  files('main.c', 'tiny-usb.c', 'usbip.c'),
  include_directories: daemon_include,
  dependencies: sim_dep,
)
