formats_needs = [util_dep, libm]
formats_lib = static_library(
  'formats',
  files('format.c', 'match.c', 'mode.c', 'tally.c', 'trend.c'),
  include_directories: daemon_include,
  dependencies: formats_needs,
)
formats_dep = declare_dependency(
  link_with: formats_lib,
  include_directories: daemon_include,
  dependencies: formats_needs,
)
