json_c = dependency('json-c', required: get_option('tools'))
if not json_c.found()
  subdir_done()
endif

libdrm = dependency('libdrm', version: '>= 2.4.112', required: false)

rasterctl = executable(
  'rasterctl',
  files(
    'actions.c',
    'adjustments.c',
    'announce.c',
    'arguments.c',
    'backup.c',
    'check.c',
    'commands.c',
    'complete.c',
    libdrm.found() ? 'connector.c' : 'connector-none.c',
    'controls.c',
    'ctl.c',
    'deploy.c',
    'describe.c',
    'doctor-system.c',
    'doctor.c',
    'edid.c',
    'findings.c',
    'follow.c',
    'health.c',
    'help.c',
    'main.c',
    'mode.c',
    'modeline-syntax.c',
    'modeline-text.c',
    'modeline.c',
    'numbers.c',
    'restore.c',
    'result.c',
    'sim.c',
    'staging.c',
    'status.c',
    'switchres.c',
    'text.c',
    'title.c',
    'trace.c',
    'verify.c',
    'watch.c',
  ),
  # The settings layer reads files; only the library reaches the daemon.
  dependencies: [client_dep, backup_dep, i2c_dep, pins_dep, json_c, libdrm, libsystemd],
  install: true,
  install_rpath: client_rpath,
)

executable('controls-page', 'controls-page.c', dependencies: drivers_dep)

install_data(
  'rasterctl.bash',
  rename: 'rasterctl',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
