json_c = dependency('json-c', required: get_option('tools'))
if not json_c.found()
  subdir_done()
endif

rasterctl = executable(
  'rasterctl',
  files(
    'actions.c',
    'adjustments.c',
    'arguments.c',
    'check.c',
    'commands.c',
    'complete.c',
    'controls.c',
    'ctl.c',
    'deploy.c',
    'doctor-system.c',
    'doctor.c',
    'findings.c',
    'help.c',
    'main.c',
    'numbers.c',
    'result.c',
    'sim.c',
    'status.c',
    'text.c',
    'trace.c',
    'watch.c',
  ),
  # The settings layer reads files; only the library reaches the daemon.
  dependencies: [client_dep, deploy_dep, json_c],
  install: true,
  install_rpath: client_rpath,
)

executable('controls-page', 'controls-page.c', dependencies: drivers_dep)

install_data(
  'rasterctl.bash',
  rename: 'rasterctl',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
