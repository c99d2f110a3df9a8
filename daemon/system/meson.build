system_needs = [core_dep, i2c_dep, pins_dep, libsystemd]
system_lib = static_library(
  'system',
  files(
    'hardware.c',
    'history.c',
    'journal.c',
    'log.c',
    'options.c',
    'process.c',
    'watchdog.c',
  ),
  include_directories: daemon_include,
  dependencies: system_needs,
)
system_dep = declare_dependency(
  link_with: system_lib,
  include_directories: daemon_include,
  dependencies: system_needs,
)
