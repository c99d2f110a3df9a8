chips_needs = [i2c_dep, libm]
chips_lib = static_library(
  'chips',
  files('chip.c', 'signal.c', 's1d2512-controls.c', 'ta1270-controls.c', 'ta1318-controls.c', 'ta1318-counter.c'),
  include_directories: daemon_include,
  dependencies: chips_needs,
)
chips_dep = declare_dependency(
  link_with: chips_lib,
  include_directories: daemon_include,
  dependencies: chips_needs,
)
