# Runs beside the guest of tests/system/qemu.
usbredir = dependency('libusbredirparser-0.5', required: false)
if usbredir.found()
  executable(
    'usb-adapter',
    files('cp2112.c', 'main.c', 'tiny-usb.c', 'usb-model.c', 'usb-port.c'),
    dependencies: [sim_protocol_dep, usbredir],
  )
endif
