util_needs = [libsystemd]
util_lib = static_library(
  'util',
  files('error.c', 'file.c', 'progress.c', 'text.c'),
  include_directories: daemon_include,
  dependencies: util_needs,
)
util_dep = declare_dependency(
  link_with: util_lib,
  include_directories: daemon_include,
  dependencies: util_needs,
)
