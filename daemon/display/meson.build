display_needs = [board_dep]
display_lib = static_library(
  'display',
  files(
    'announce.c',
    'bench.c',
    'burn-in.c',
    'counter.c',
    'display.c',
    'gate.c',
    'host.c',
    'machine.c',
    'plan.c',
    'poll-decoder.c',
    'poll-deflection.c',
    'poll-sync.c',
    'ramp.c',
    'report.c',
    'requests.c',
    'route.c',
    'sequence.c',
    'status.c',
    'sweep.c',
    'values.c',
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
