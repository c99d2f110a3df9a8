settings_needs = [adjustments_dep]
settings_lib = static_library(
  'settings',
  files(
    'adjust.c',
    'bundles.c',
    'change.c',
    'copy.c',
    'find.c',
    'installed.c',
    'list.c',
    'load.c',
    'manage.c',
    'picture.c',
    'save.c',
    'seal.c',
    'settings.c',
    'site-copy.c',
    'snapshot.c',
    'unsaved.c',
    'upgrade.c',
  ),
  include_directories: daemon_include,
  dependencies: settings_needs,
)
settings_dep = declare_dependency(
  link_with: settings_lib,
  include_directories: daemon_include,
  dependencies: settings_needs,
)
