core_needs = [display_dep, backup_dep, dependency('threads')]
core_lib = static_library(
  'core',
  files(
    'adjust.c',
    'degauss.c',
    'health.c',
    'job.c',
    'manage.c',
    'operate.c',
    'panel.c',
    'protect.c',
    'seam.c',
    'start-up.c',
    'title.c',
    'verify.c',
  ),
  include_directories: daemon_include,
  dependencies: core_needs,
)
core_dep = declare_dependency(
  link_with: core_lib,
  include_directories: daemon_include,
  dependencies: core_needs,
)
