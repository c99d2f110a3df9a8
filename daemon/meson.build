# One static library a layer, lowest first. A layer links only against those listed before it.
daemon_include = [top_include, include_directories('.')]

subdir('util')
subdir('i2c')
subdir('pins')
subdir('sim')
subdir('formats')
subdir('chips')
subdir('drivers')
subdir('config')
subdir('board')
subdir('storage')
subdir('profiles')
subdir('adjustments')
subdir('settings')
subdir('deploy')
subdir('backup')
subdir('display')
subdir('core')
subdir('system')
subdir('dbus')
subdir('simulation')

program_dep = declare_dependency(
  link_with: static_library('program', files('program.c', 'run.c'), dependencies: dbus_dep),
  dependencies: dbus_dep,
)
rasterd = executable(
  'rasterd',
  'main.c',
  dependencies: program_dep,
  install: true,
  install_dir: get_option('sbindir'),
)
# `rasterd --simulate` looks for it in its own folder.
executable(
  'rasterd-sim',
  'main-sim.c',
  dependencies: [program_dep, simulation_dep],
  install: true,
  install_dir: get_option('sbindir'),
)
