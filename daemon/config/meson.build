config_needs = [util_dep, libconfig, libm]
config_lib = static_library(
  'config',
  files(
    'decode.c',
    'diagnostics.c',
    'digest.c',
    'document.c',
    'lexer.c',
    'literal.c',
  ),
  include_directories: daemon_include,
  dependencies: config_needs,
)
config_dep = declare_dependency(
  link_with: config_lib,
  include_directories: daemon_include,
  dependencies: config_needs,
)
