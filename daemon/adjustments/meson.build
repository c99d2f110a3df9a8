adjustments_needs = [profiles_dep, storage_dep]
adjustments_lib = static_library(
  'adjustments',
  files(
    'adjustment.c',
    'b-plus.c',
    'fit.c',
    'ledger.c',
    'migrate.c',
    'modes.c',
    'resolve.c',
    'serving.c',
    'source-name.c',
    'state.c',
    'state-file.c',
    'version-1.c',
    'version-2.c',
  ),
  include_directories: daemon_include,
  dependencies: adjustments_needs,
)
adjustments_dep = declare_dependency(
  link_with: adjustments_lib,
  include_directories: daemon_include,
  dependencies: adjustments_needs,
)
