# The rig stands between our code and these calls, to count them and to make them fail.
settings_rig_args = []
foreach call : ['write', 'fsync', 'renameat', 'malloc', 'calloc', 'reallocarray', 'strdup']
  settings_rig_args += '-Wl,--wrap=' + call
endforeach

settings_rig = declare_dependency(
  link_whole: static_library(
    'settings-rig',
    'rig.c',
    c_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
    include_directories: tests_include,
    dependencies: [backup_dep, sim_dep, cmocka],
  ),
  compile_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
  link_args: settings_rig_args,
  include_directories: tests_include,
  dependencies: [backup_dep, sim_dep, cmocka],
)

settings_tests = {
  'adjust': [],
  'b-plus': [],
  'backup': [],
  'board': [],
  'deploy': [],
  'export': [],
  'files': [],
  'laws': [],
  'layers': ['reference-layers.c'],
  'manage': [],
  'migration': [],
  'model': ['reference.c'],
  'modes': [],
  'profiles': [],
  'storage': [],
}

foreach name, more : settings_tests
  test(
    'settings-' + name,
    executable('test-' + name, 'test-' + name + '.c', more, dependencies: settings_rig),
    suite: 'unit',
    timeout: 300,
  )
endforeach
