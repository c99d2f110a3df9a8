chips_needs = [formats_dep, i2c_dep]
chips_lib = static_library(
  'chips',
  files(
    'chip.c',
    'device.c',
    's1d2512-controls.c',
    's1d2512.c',
    'signal.c',
    'ta1270-controls.c',
    'ta1270.c',
    'ta1318-controls.c',
    'ta1318-counter.c',
    'ta1318.c',
  ),
  include_directories: daemon_include,
  dependencies: chips_needs,
)
chips_dep = declare_dependency(
  link_with: chips_lib,
  include_directories: daemon_include,
  dependencies: chips_needs,
)
