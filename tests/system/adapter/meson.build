# Runs in the guest of tests/system/qemu.
executable(
  'usb-adapter',
  files('main.c', 'tiny-usb.c', 'usbip.c'),
  dependencies: sim_protocol_dep,
)
