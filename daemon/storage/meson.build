storage_needs = [board_dep]
storage_lib = static_library(
  'storage',
  files(
    'factory-copy.c',
    'last-board.c',
    'lockout.c',
    'moment.c',
    'pulse.c',
    'started.c',
    'store.c',
    'tally.c',
    'title.c',
  ),
  include_directories: daemon_include,
  dependencies: storage_needs,
)
storage_dep = declare_dependency(
  link_with: storage_lib,
  include_directories: daemon_include,
  dependencies: storage_needs,
)
