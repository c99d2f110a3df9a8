backup_needs = [deploy_dep]
backup_lib = static_library(
  'backup',
  files(
    'archive.c',
    'backup.c',
    'contents.c',
    'pending.c',
    'restore.c',
    'site.c',
  ),
  include_directories: daemon_include,
  dependencies: backup_needs,
)
backup_dep = declare_dependency(
  link_with: backup_lib,
  include_directories: daemon_include,
  dependencies: backup_needs,
)
