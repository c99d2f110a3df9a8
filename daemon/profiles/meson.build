profiles_needs = [board_dep]
profiles_lib = static_library(
  'profiles',
  files(
    'catalog.c',
    'check.c',
    'choose.c',
    'entries.c',
    'entry-file.c',
    'format-table.c',
    'layers.c',
    'match.c',
    'profile-file.c',
    'warnings.c',
  ),
  include_directories: daemon_include,
  dependencies: profiles_needs,
)
profiles_dep = declare_dependency(
  link_with: profiles_lib,
  include_directories: daemon_include,
  dependencies: profiles_needs,
)
