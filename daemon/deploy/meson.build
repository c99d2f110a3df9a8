deploy_needs = [settings_dep]
deploy_lib = static_library(
  'deploy',
  files(
    'changes.c',
    'deploy.c',
    'effects.c',
    'export.c',
    'export-entries.c',
    'export-heading.c',
    'export-sources.c',
  ),
  include_directories: daemon_include,
  dependencies: deploy_needs,
)
deploy_dep = declare_dependency(
  link_with: deploy_lib,
  include_directories: daemon_include,
  dependencies: deploy_needs,
)
