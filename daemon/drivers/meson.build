drivers_needs = [chips_dep]
drivers_lib = static_library(
  'drivers',
  files(
    'ivad.c',
    'ivad-memory.c',
    's1d2512.c',
    's1d2512-ambiguities.c',
    'ta1270.c',
    'ta1270-ambiguities.c',
    'ta1318.c',
    'ta1318-ambiguities.c',
    'table.c',
  ),
  include_directories: daemon_include,
  dependencies: drivers_needs,
)
drivers_dep = declare_dependency(
  link_with: drivers_lib,
  include_directories: daemon_include,
  dependencies: drivers_needs,
)
