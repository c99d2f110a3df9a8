drivers_needs = [chips_dep]
drivers_lib = static_library(
  'drivers',
  files('table.c'),
  include_directories: daemon_include,
  dependencies: drivers_needs,
)
drivers_dep = declare_dependency(
  link_with: drivers_lib,
  include_directories: daemon_include,
  dependencies: drivers_needs,
)
