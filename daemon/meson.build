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
subdir('display')
subdir('core')
subdir('system')
subdir('dbus')

rasterd = executable(
  'rasterd',
  files('main.c', 'run.c'),
  dependencies: dbus_dep,
  install: true,
  install_dir: get_option('sbindir'),
)
