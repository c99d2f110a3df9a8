display_needs = [settings_dep]
display_lib = static_library(
  'display',
  files(
    'adjust.c',
    'commit.c',
    'counter.c',
    'decoder.c',
    'deflection.c',
    'display.c',
    'outputs.c',
    'protect.c',
    'report.c',
    'route.c',
    'select.c',
    'sequence.c',
    'service.c',
    'status.c',
    'sync.c',
    'watch.c',
  ),
  include_directories: daemon_include,
  dependencies: display_needs,
)
display_dep = declare_dependency(
  link_with: display_lib,
  include_directories: daemon_include,
  dependencies: display_needs,
)
