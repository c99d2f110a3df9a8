chips_needs = [formats_dep, i2c_dep]
chips_lib = static_library(
  'chips',
  files(
    'ambiguity.c',
    'chip.c',
    'deflection.c',
    'device.c',
    'memory.c',
    'sequencer.c',
    'signal.c',
    'sync.c',
  ),
  include_directories: daemon_include,
  dependencies: chips_needs,
)
chips_dep = declare_dependency(
  link_with: chips_lib,
  include_directories: daemon_include,
  dependencies: chips_needs,
)
