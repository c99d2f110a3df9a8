board_needs = [config_dep, drivers_dep]
board_lib = static_library(
  'board',
  files(
    'board.c',
    'board-file.c',
    'control-values.c',
    'corrections.c',
    'description.c',
    'factory.c',
    'owned-file.c',
    'parts-file.c',
    'points.c',
    'rates.c',
    'reach.c',
    'sequences-file.c',
    'source.c',
    'wiring-ambiguities.c',
    'wiring-file.c',
  ),
  include_directories: daemon_include,
  dependencies: board_needs,
)
board_dep = declare_dependency(
  link_with: board_lib,
  include_directories: daemon_include,
  dependencies: board_needs,
)
